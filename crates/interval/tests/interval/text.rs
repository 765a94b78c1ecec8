use boxwood_interval::Interval;
use fastrand::Rng;

use crate::any_interval;

fn read(text: &str) -> Interval {
    text.parse().unwrap()
}

#[test]
fn reading_rounds_outward() {
    assert_eq!(read("0.1"), Interval::new(0.1_f64.next_down(), 0.1));
    assert_eq!(read(" [ -0x1.8p1 , 1/4 ] "), Interval::new(-3.0, 0.25));
    assert_eq!(read("[1e-99999999999999999999,]"), Interval::NON_NEGATIVE);
    assert_eq!(read("[1E999]"), Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(read("[-Infinity, +inf]"), read("[entire]"));
    assert_eq!(read("[]"), Interval::EMPTY);
}

#[test]
fn bad_text_is_refused_with_its_position() {
    for (text, message) in [
        ("", "expected a number at byte 0"),
        ("[1, 2", "expected `]` at byte 5"),
        ("[1, é]", "expected a number at byte 4"),
        ("[1/0]", "expected a number at byte 1"),
        ("[--1, 1e]", "expected a number at byte 1"),
        ("[nan]", "expected a number at byte 1"),
        ("[inf]", "infinity is not a real number at byte 1"),
        ("[0.10000000000000000001, 0.1]", "the lower end exceeds the upper end at byte 1"),
    ] {
        assert_eq!(text.parse::<Interval>().unwrap_err().to_string(), message);
    }
}

#[test]
fn printing_rounds_outward() {
    assert_eq!(format!("{:.3}", Interval::PI), "[3.14, 3.15]");
    assert_eq!(format!("{:.2}", Interval::new(-999.5, -0.001_234)), "[-1000, -0.0012]");
    assert_eq!(format!("{:.2}", Interval::new(1.25e-9, f64::INFINITY)), "[1.2e-9, inf]");
    let mut rng = Rng::with_seed(6);
    for _ in 0..1000 {
        let (x, digits) = (any_interval(&mut rng), rng.usize(..25));
        assert!(x.is_subset(read(&format!("{x:.digits$}"))), "{x:?} to {digits} digits");
        assert_eq!(read(&format!("{x:.800}")), x);
    }
}
