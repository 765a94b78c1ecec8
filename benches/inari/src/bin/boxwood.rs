//! Boxwood's side of the comparison.

use std::hint::black_box;

use boxwood_against_inari::{VARIABLES, boxes, report, report_operations, scheme};
use boxwood_interval::Kernel;

fn main() {
    report_operations!(|x| x, powf);
    let (boxes, scheme, mut values) = (boxes(), scheme(), Vec::new());
    for kernel in Kernel::available() {
        let mut program = scheme.compile().with_kernel(kernel);
        report(&format!("100 terms, per box: {} batch", kernel.name()), || {
            program
                .evaluate(black_box(&boxes).chunks(VARIABLES), &mut values)
                .expect("whole boxes");
            black_box(&values);
        });
    }
    report("100 terms, per box: one at a time", || {
        for intervals in black_box(&boxes).chunks(VARIABLES) {
            black_box(scheme.evaluate(|var| intervals[var.index()]));
        }
    });
}
