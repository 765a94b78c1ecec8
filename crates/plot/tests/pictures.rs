//! What each kind of picture holds.

use boxwood::{Budget, Interval, Options, Problem};
use boxwood_plot::{Error, Plot};

fn draw(plot: Plot, text: &str) -> Result<String, Error> {
    let picture = plot.draw(Problem::read(text).unwrap(), &Options::new(), &Budget::unlimited())?;
    Ok(picture.svg().into())
}

#[test]
fn a_graph_has_a_dot_for_each_root_in_the_window() {
    let text = "variables x in [-10, 10]; constraints sin(x) = 0.5; end";
    let dots = |plot| draw(plot, text).unwrap().matches("<circle").count();
    assert_eq!(dots(Plot::new()), 7);
    assert_eq!(dots(Plot::new().with_window(Some(Interval::new(0.0, 3.0)), None)), 2);
    assert!(draw(Plot::new(), text).unwrap().contains("enclosure"));
}

#[test]
fn an_objective_brings_contours_its_optimum_and_its_bounds_over_time() {
    let text = "variables x in [-2, 2]; y in [-2, 2]; minimize (x^2 - 1)^2 + x * y + y^2;";
    let svg = draw(Plot::new(), text).unwrap();
    assert!(svg.contains("contour") && svg.contains("optimum"));
    let problem = Problem::read(text).unwrap();
    let picture = Plot::draw_progress(problem, &Options::new(), &Budget::unlimited()).unwrap();
    assert!(picture.svg().contains("lower bound") && picture.svg().contains("upper bound"));
}

#[test]
fn names_stay_text_and_wrong_choices_are_errors() {
    let text = "(declare-const |<i>&| Real)(assert (= (/ 1 |<i>&|) 2))";
    assert!(draw(Plot::new(), text).unwrap().contains("&lt;i&gt;&amp;"));
    for plot in [
        Plot::new().with_axes(None, Some("y")),
        Plot::new().with_window(Some(Interval::ENTIRE), None),
    ] {
        assert!(matches!(draw(plot, text), Err(Error::Choice(_))));
    }
}
