//! The steps that come with the crate, and the strategies that are made of them.

use std::str::FromStr;

use crate::strategy::Catalogue;
use crate::{Step, Strategy, StrategyError, mcsat, modules};

fn catalogue() -> Catalogue {
    let mut catalogue = Catalogue::default();
    modules::register(&mut catalogue);
    mcsat::register(&mut catalogue);
    catalogue
}

impl FromStr for Step {
    type Err = StrategyError;

    /// Reads a built-in step with its parameters, such as `icp:weight=50`.
    fn from_str(text: &str) -> Result<Self, StrategyError> {
        catalogue().step(text)
    }
}

impl Default for Strategy {
    /// Every built-in step, cheap ones first. It is complete for polynomials over the reals.
    fn default() -> Self {
        Self { steps: catalogue().default_steps() }
    }
}

impl FromStr for Strategy {
    type Err = StrategyError;

    /// Reads steps separated by commas. `default` stands for the default steps.
    fn from_str(text: &str) -> Result<Self, StrategyError> {
        let catalogue = catalogue();
        let mut steps = Vec::new();
        for step in text.split(',').map(str::trim) {
            match step {
                "simplex" => {}
                "default" => steps.extend(catalogue.default_steps()),
                _ => steps.push(catalogue.step(step)?),
            }
        }
        Ok(Self { steps })
    }
}
