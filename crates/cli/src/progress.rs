//! The line that shows a long search is alive. It appears on a terminal only.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::time::Duration;

use boxwood::optimize::Progress;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

/// A search shorter than this shows nothing.
const QUIET_TIME: Duration = Duration::from_millis(500);
const REDRAW_PERIOD: Duration = Duration::from_millis(100);

/// Clears itself when dropped.
pub(crate) struct ProgressLine(Option<ProgressBar>);

impl ProgressLine {
    pub(crate) fn start() -> Self {
        let style = || ProgressStyle::with_template("{time}{wide_msg}").ok();
        Self(io::stderr().is_terminal().then(style).flatten().map(|style| {
            let bar = ProgressBar::new_spinner().with_style(style.with_key("time", write_time));
            bar.enable_steady_tick(REDRAW_PERIOD);
            bar
        }))
    }

    pub(crate) fn show(&self, state: &Progress) {
        if let Some(bar) = self.0.as_ref().filter(|bar| bar.elapsed() >= QUIET_TIME) {
            let (lower, upper, gap) = (state.lower(), state.upper(), state.gap());
            let boxes = format!("{} boxes, {} pending", state.boxes(), state.pending());
            bar.set_message(format!("  [{lower:.6e}, {upper:.6e}]  gap {gap:.1e}  {boxes}"));
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}

fn write_time(state: &ProgressState, out: &mut dyn Write) {
    if state.elapsed() >= QUIET_TIME {
        write!(out, "searching {:.1} s", state.elapsed().as_secs_f64()).ok();
    }
}
