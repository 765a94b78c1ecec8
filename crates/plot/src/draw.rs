//! A scene as SVG, with axes and a legend.

use boxwood::icp::BoxKind;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::geometry::{self, Point};
use crate::scene::{Line, Scene};

const SIZE: (u32, u32) = (780, 620);
const LEGEND_WIDTH: u32 = 150;
const FONT: (&str, u32) = ("sans-serif", 16);

const DISCARDED: Paint =
    Paint { name: "discarded", fill: RGBColor(238, 238, 238), line: RGBColor(190, 190, 190) };
const ENCLOSURE: Paint =
    Paint { name: "enclosure", fill: RGBColor(222, 235, 247), line: RGBColor(158, 190, 225) };
/// Each with its name in the legend and its width, from the bottom up.
const LINES: [(Line, &str, RGBColor, u32); 7] = [
    (Line::Zero, "zero", RGBColor(150, 150, 150), 1),
    (Line::Contour, "contour", RGBColor(0, 120, 90), 1),
    (Line::Constraint, "constraint", RGBColor(20, 20, 20), 1),
    (Line::Function, "function", RGBColor(20, 20, 20), 2),
    (Line::Polyhedron, "linearisation", RGBColor(123, 50, 148), 2),
    (Line::LowerBound, "lower bound", RGBColor(0, 114, 178), 2),
    (Line::UpperBound, "upper bound", RGBColor(213, 94, 0), 2),
];
const OPTIMUM: RGBColor = RGBColor(213, 94, 0);
const REGIONS: [(BoxKind, Paint); 3] = [
    (
        BoxKind::Pending,
        Paint {
            name: "not searched",
            fill: RGBColor(250, 215, 215),
            line: RGBColor(200, 120, 120),
        },
    ),
    (
        BoxKind::Boundary,
        Paint { name: "boundary", fill: RGBColor(255, 214, 120), line: RGBColor(230, 159, 0) },
    ),
    (
        BoxKind::Inner,
        Paint { name: "inner", fill: RGBColor(170, 215, 240), line: RGBColor(0, 114, 178) },
    ),
];
const POINTS: [(BoxKind, &str, RGBColor); 2] = [
    (BoxKind::Unique, "proved root", RGBColor(0, 158, 115)),
    (BoxKind::Cluster, "unproved root", RGBColor(204, 121, 167)),
];

struct Paint {
    name: &'static str,
    fill: RGBColor,
    line: RGBColor,
}

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

struct Canvas<'a, 'b> {
    chart: ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    window: geometry::Rectangle,
    /// What has been drawn, and in which colour.
    legend: Vec<(&'static str, RGBColor)>,
}

pub(crate) fn svg(scene: &Scene) -> Result<String, DrawingAreaErrorKind<std::io::Error>> {
    let mut text = String::new();
    draw(scene, SVGBackend::with_string(&mut text, SIZE))?;
    Ok(text)
}

fn draw(scene: &Scene, backend: SVGBackend) -> Drawn {
    let page = backend.into_drawing_area();
    page.fill(&WHITE)?;
    let (plot, side) = page.split_horizontally(SIZE.0 - LEGEND_WIDTH);
    let [x, y] = scene.window.map(|range| range.lo()..range.hi());
    let mut builder = ChartBuilder::on(&plot);
    let mut chart =
        builder.margin(15).x_label_area_size(50).y_label_area_size(65).build_cartesian_2d(x, y)?;
    let [x_name, y_name] = &scene.names;
    chart.configure_mesh().disable_mesh().label_style(FONT).x_desc(x_name).y_desc(y_name).draw()?;

    let mut canvas = Canvas { chart, window: scene.window, legend: Vec::new() };
    canvas.draw_layers(scene)?;
    for (&(name, colour), top) in canvas.legend.iter().zip((20..).step_by(26)) {
        side.draw(&Rectangle::new([(0, top), (14, top + 14)], colour.filled()))?;
        side.draw(&Text::new(name, (22, top + 1), FONT))?;
    }
    page.present()
}

impl Canvas<'_, '_> {
    fn draw_layers(&mut self, scene: &Scene) -> Drawn {
        let of_kind =
            |kind| scene.boxes.iter().filter(move |found| found.0 == kind).map(|found| found.1);
        self.rectangles(scene.explored.iter().copied(), &DISCARDED)?;
        self.rectangles(scene.enclosure.iter().copied(), &ENCLOSURE)?;
        for (kind, paint) in &REGIONS {
            self.rectangles(of_kind(*kind), paint)?;
        }
        for (kind, name, colour, width) in LINES {
            let segments = scene.lines.iter().filter(|line| line.0 == kind).map(|line| line.1);
            self.lines(segments, name, colour, width)?;
        }
        for (kind, name, colour) in POINTS {
            self.dots(of_kind(kind).map(|[x, y]| (x.mid(), y.mid())), name, colour)?;
        }
        self.dots(scene.optimum.into_iter(), "optimum", OPTIMUM)
    }

    fn rectangles(
        &mut self,
        boxes: impl Iterator<Item = geometry::Rectangle>,
        paint: &Paint,
    ) -> Drawn {
        let clipped =
            boxes.map(|[x, y]| [x.intersect(self.window[0]), y.intersect(self.window[1])]);
        let visible: Vec<_> = clipped
            .filter(|[x, y]| !x.is_empty() && !y.is_empty())
            .map(geometry::corners)
            .collect();
        for style in [paint.fill.filled(), paint.line.stroke_width(1)] {
            self.chart.draw_series(
                visible.iter().map(|corners| Rectangle::new([corners[3], corners[1]], style)),
            )?;
        }
        self.legend.extend(visible.first().map(|_| (paint.name, paint.fill)));
        Ok(())
    }

    fn lines(
        &mut self,
        lines: impl Iterator<Item = [Point; 2]>,
        name: &'static str,
        colour: RGBColor,
        width: u32,
    ) -> Drawn {
        let mut lines =
            lines.map(|ends| PathElement::new(ends, colour.stroke_width(width))).peekable();
        self.legend.extend(lines.peek().map(|_| (name, colour)));
        self.chart.draw_series(lines).map(drop)
    }

    fn dots(
        &mut self,
        points: impl Iterator<Item = Point>,
        name: &'static str,
        colour: RGBColor,
    ) -> Drawn {
        let [x, y] = self.window;
        let visible = points.filter(|point| x.contains(point.0) && y.contains(point.1));
        let mut dots = visible.map(|point| Circle::new(point, 5, colour.filled())).peekable();
        self.legend.extend(dots.peek().map(|_| (name, colour)));
        self.chart.draw_series(dots).map(drop)
    }
}
