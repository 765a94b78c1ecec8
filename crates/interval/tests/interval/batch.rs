use boxwood_interval::batch::{Builder, Value};
use boxwood_interval::{Binary, Interval, Kernel, Unary};
use fastrand::Rng;

use crate::{BINARY, any_interval, samples, unary_functions};

/// Computes `outputs` on every kernel, and compares with `expected`.
fn check(builder: Builder, outputs: &[Value], boxes: &[[Interval; 3]], expected: &[Interval]) {
    let program = builder.finish(outputs);
    for kernel in Kernel::available() {
        let mut values = Vec::new();
        program.clone().with_kernel(kernel).evaluate(boxes, &mut values).unwrap();
        assert_eq!(values.len(), expected.len());
        for (index, (value, wanted)) in values.iter().zip(expected).enumerate() {
            assert_eq!(value, wanted, "{kernel:?} on {:?}", boxes[index / outputs.len()]);
        }
    }
}

/// Half the boxes are points, so that whole vectors avoid the scalar fallback.
fn boxes(count: usize, rng: &mut Rng) -> Vec<[Interval; 3]> {
    let mut sample = |index| {
        if index < count / 2 { samples::float(rng).into() } else { any_interval(rng) }
    };
    (0..count).map(|index| [(); 3].map(|()| sample(index))).collect()
}

#[test]
fn every_kernel_repeats_each_scalar_operation() {
    let boxes = boxes(10_001, &mut Rng::with_seed(10));
    let mut builder = Builder::new();
    let (a, b) = (builder.input(0), builder.input(1));
    let mut outputs = BINARY.map(|f| builder.binary(f, a, b)).to_vec();
    let unary = unary_functions();
    outputs.extend(unary.iter().map(|&f| builder.unary(f, a)));
    let scalar = |&[a, b, _]: &[Interval; 3]| {
        BINARY.map(|f| f.apply(a, b)).into_iter().chain(unary.iter().map(move |f| f.apply(a)))
    };
    check(builder, &outputs, &boxes, &boxes.iter().flat_map(scalar).collect::<Vec<_>>());
}

#[test]
fn random_programs_survive_sharing_fusion_and_register_reuse() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..300 {
        let boxes = boxes(rng.usize(..140), &mut rng);
        let mut builder = Builder::new();
        let mut nodes: Vec<(Value, Vec<Interval>)> = Vec::new();
        for step in 0..rng.usize(3..30) {
            let node = if step < 2 || rng.u32(..6) == 0 {
                let input = rng.usize(..3);
                (builder.input(input), boxes.iter().map(|b| b[input]).collect())
            } else {
                let [(a, xs), (b, ys)] = [(); 2].map(|()| &nodes[rng.usize(..step)]);
                let constant = Interval::point(rng.f64());
                match rng.usize(..9) {
                    0 => (builder.constant(constant), vec![constant; boxes.len()]),
                    1 => (builder.neg(*a), xs.iter().map(|&x| -x).collect()),
                    2 => (builder.unary(Unary::Sqr, *a), xs.iter().map(|x| x.sqr()).collect()),
                    k => {
                        let f = [Binary::Add, Binary::Mul][k % 2];
                        (
                            builder.binary(f, *a, *b),
                            xs.iter().zip(ys).map(|(&x, &y)| f.apply(x, y)).collect(),
                        )
                    }
                }
            };
            nodes.push(node);
        }
        let chosen = [&nodes[nodes.len() - 1], &nodes[rng.usize(..nodes.len())]];
        let expected: Vec<_> =
            (0..boxes.len()).flat_map(|i| chosen.map(|node| node.1[i])).collect();
        check(builder, &chosen.map(|node| node.0), &boxes, &expected);
    }
}

#[test]
fn a_short_box_is_an_error() {
    let mut builder = Builder::new();
    let input = builder.input(1);
    let error = builder.finish(&[input]).evaluate([[Interval::ONE]], &mut Vec::new()).unwrap_err();
    assert_eq!(error.to_string(), "box 0 has 1 intervals, but the program reads 2");
}
