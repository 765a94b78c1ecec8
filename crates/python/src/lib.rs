//! The native half of the Python package. Its interface is private: the Python half builds
//! expressions, checks their sorts, and gives the results their public shape.

mod interrupt;
mod nodes;
mod outcome;
mod reading;
mod settings;
mod workspace;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<workspace::Workspace>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(reading::read, module)?)
}
