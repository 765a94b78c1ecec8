//! The cactus plot: how many problems each solver finishes within a given time each.

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;

use super::BOXWOOD;
use super::results::Results;

/// Okabe and Ito's colours, which stay distinct under colour blindness.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
/// The bottom of the time axis, in seconds.
const SHORTEST: f64 = 5e-4;
const FONT: (&str, u32) = ("sans-serif", 17);

pub(super) fn draw_cactus(results: &Results, path: &Path) -> Result<()> {
    draw(results, path).with_context(|| format!("cannot draw {}", path.display()))
}

fn draw(results: &Results, path: &Path) -> Result<()> {
    let problems = results.rows_of(BOXWOOD).count();
    let limit = results.timeout_seconds;
    let canvas = SVGBackend::new(path, (860, 540)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption(format!("{problems} problems, {limit} s each"), (FONT.0, 22))
        .margin(20)
        .x_label_area_size(50)
        .y_label_area_size(70)
        .build_cartesian_2d(0..problems, (SHORTEST..limit.max(10.0 * SHORTEST)).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(FONT)
        .x_desc("Problems solved")
        .y_desc("Seconds for one problem")
        .y_label_formatter(&|seconds| format!("{}", *seconds as f32))
        .draw()?;
    for (solver, colour) in results.solvers.iter().zip(COLOURS) {
        let solved = results.rows_of(&solver.name).filter(|row| row.is_solved());
        let mut times: Vec<_> = solved.map(|row| row.seconds.max(SHORTEST)).collect();
        times.sort_by(f64::total_cmp);
        let style = colour.stroke_width(2);
        let label = format!("{}: {} solved", solver.name, times.len());
        chart
            .draw_series(LineSeries::new((1..).zip(times), style))?
            .label(label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(FONT)
        .background_style(WHITE)
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(canvas.present()?)
}
