use boxwood_syntax::{Problem, Source, nl, smtlib};

/// x is real and n an integer, both nonlinear; b is binary. v3 is defined.
const HEADER: &str = "3 1 1 0\t# problem\n 3 2 1 1 1\n 1 1\n 0 0\n 2 2 2\n 0 0 {} 1\n 1 0 1 0 0\n 3 1\n 0 0\n 1 0 0 0 0\n";
const BODY: &str = "S0 1 priority\n1 5\nV3 1 0\n0 0.1\no2\nv0\nv1\nC0\no54\n3\nv3\no5\nv1\nn2\ns7\nC1\nn0\n\
    O0 1\no35\no22\nv0\nl1\no44\nv0\nv3\nd1\n0 0.5\nx1\n1 2.5\nr\n0 -1.5 1e30\n4 1.0\nb\n2 0.0\n4 3.0\n3\n\
    k2\n1\n2\nJ0 1\n0 0.0\nJ1 2\n1 -1.0\n2 4.0\nG0 1\n2 0.25\n";

fn text() -> String {
    format!("g{}{BODY}", HEADER.replace("{}", "0"))
}

/// The same model as the format's report lays it out in bytes.
fn binary(is_big_endian: bool) -> Vec<u8> {
    let mut file =
        format!("b{}", HEADER.replace("{}", ["1", "2"][usize::from(is_big_endian)])).into_bytes();
    let mut bounds_left = 0;
    for line in BODY.lines() {
        let has_key = bounds_left > 0 || line.starts_with(char::is_alphabetic);
        let (key, rest) = line.split_at(usize::from(has_key));
        bounds_left = match key {
            "r" => 2,
            "b" => 3,
            _ => bounds_left.max(1) - 1,
        };
        file.extend(key.bytes());
        for word in rest.split_whitespace() {
            let mut bytes = match word.parse::<i32>() {
                Ok(value) if key == "s" => (value as i16).to_le_bytes().to_vec(),
                Ok(value) if key != "n" => value.to_le_bytes().to_vec(),
                _ if word == "priority" => 8_i32.to_le_bytes().to_vec(),
                _ => word.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            };
            if is_big_endian {
                bytes.reverse();
            }
            file.extend(bytes.into_iter().chain(word.bytes().filter(|_| word == "priority")));
        }
    }
    file
}

fn read(bytes: &[u8]) -> Result<String, String> {
    let names = nl::Names::new().with_columns("x\r\nn\r\nb\r\n").with_rows("flow\nmix\ngain\n");
    let model = nl::read(Source::new(bytes), &names).map_err(|error| error.to_string())?;
    Ok(smtlib::print_problem(&model.problem))
}

#[test]
fn every_segment_is_read() {
    let printed = read(text().as_bytes()).unwrap();
    for line in [
        "(declare-const x Real)",
        "(declare-const n Int)",
        "(declare-const b Int)",
        "(assert (>= x 0.0))",
        "(assert (>= n 3.0))\n(assert (<= n 3.0))",
        "(assert (>= b 0.0))\n(assert (<= b 1.0))",
        "(+ (* (/ 1 10) x) (* x n))",
        "(assert (= (+ (* (- 1.0) n) (* 4.0 b)) 1.0))",
        "(maximize (+ (ite (< x 1.0) (exp x) ",
    ] {
        assert!(printed.contains(line), "{line} in\n{printed}");
    }
    let problem = Problem::read(&text()).unwrap();
    assert_eq!(problem.guess, [(problem.variables[1], 2.5)]);
    assert_eq!(problem.terms.name(problem.variables[2]), "v2");
}

#[test]
fn binary_and_windows_files_give_the_same_model() {
    for bytes in [binary(false), binary(true), text().replace('\n', "\r\n").into_bytes()] {
        assert_eq!(read(&bytes), read(text().as_bytes()));
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for bytes in [text().into_bytes(), binary(false)] {
        for length in 0..bytes.len() {
            assert!(read(&bytes[..length]).is_err(), "{length} bytes");
        }
    }
}

#[test]
fn damaged_bytes_cause_no_panic() {
    let mut rng = fastrand::Rng::with_seed(3);
    let files = [text().into_bytes(), binary(false)];
    let refused = (0..4000).filter(|round| {
        let mut bytes = files[round % 2].clone();
        let place = rng.usize(..bytes.len());
        bytes[place] = if rng.bool() { rng.u8(..) } else { rng.u8(b'0'..=b'9') };
        read(&bytes).is_err()
    });
    assert!(refused.count() > 2000);
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (old, new, expected) in [
        ("o44", "o57", "33:1: the operator o57 (round) is not supported, in `gain`"),
        ("o44", "o999", "o999 is not known"),
        ("o44\nv0", "o44\nv9", "34:2: there is no variable 9: the header counts 4"),
        ("o2\nv0", "o2\nv3", "the variable 3 is used before it is defined"),
        ("1 priority", "1 sosno", "special ordered sets"),
        ("4 1.0", "5 1 2", "complementarity"),
        ("C1\n", "F0 0 1 gamma\nC1\n", "the imported function `gamma`"),
        ("C1\n", "C0\n", "given twice"),
        ("0.25", "0,25", "`0,25` is not a number"),
        ("0.25", "Infinity", "only a bound can be infinite"),
        (" 3 2 1 1 1", " 3000000 2 1 1 1", "limit"),
    ] {
        let error = read(text().replacen(old, new, 1).as_bytes()).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn names_that_do_not_fit_are_not_used() {
    for columns in ["x\ny\n", "x\nx\ny\n"] {
        let problem = nl::read(&text(), &nl::Names::new().with_columns(columns)).unwrap().problem;
        assert_eq!((problem.terms.name(problem.variables[0]), problem.warnings.len()), ("v0", 1));
    }
}
