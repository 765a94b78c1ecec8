//! The theories that Boxwood lacks. A script may declare things in them; using one is refused by name.

use std::fmt;

use crate::{Error, ErrorKind, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Theory {
    Arrays,
    BitVectors,
    Strings,
    FloatingPoint,
    Collections,
    DataTypes,
    ParametricSorts,
    HigherOrder,
    /// These two only for a reader without extensions.
    Uninterpreted,
    Recursion,
}

impl Theory {
    pub(super) fn of_sort(name: &str) -> Option<Self> {
        Some(match name {
            "Array" => Self::Arrays,
            "BitVec" => Self::BitVectors,
            "String" | "RegLan" | "RegEx" | "Seq" | "Unicode" => Self::Strings,
            "FloatingPoint" | "Float16" | "Float32" | "Float64" | "Float128" | "RoundingMode" => {
                Self::FloatingPoint
            }
            "Set" | "Bag" | "Relation" => Self::Collections,
            "List" | "Tuple" | "UnitTuple" => Self::DataTypes,
            "->" => Self::HigherOrder,
            _ => return None,
        })
    }

    /// The theory of a function, constant or literal that the script has not declared.
    pub(super) fn of_symbol(name: &str) -> Option<Self> {
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
        Some(match name {
            "select" | "store" | "const" => Self::Arrays,
            "concat" | "extract" | "int2bv" | "int_to_bv" | "iand" => Self::BitVectors,
            "fp" | "to_fp" | "RNE" | "RNA" | "RTP" | "RTN" | "RTZ" => Self::FloatingPoint,
            "match" | "is" | "tuple" => Self::DataTypes,
            "lambda" => Self::HigherOrder,
            _ if starts(&["bv", "ubv_", "sbv_", "#b"]) => Self::BitVectors,
            _ if starts(&["str.", "re.", "seq."]) => Self::Strings,
            _ if starts(&["fp."]) => Self::FloatingPoint,
            _ if starts(&["set.", "bag.", "rel."]) => Self::Collections,
            _ => return None,
        })
    }

    pub(super) fn refuse(self, at: Position) -> Error {
        at.error(ErrorKind::Unsupported, self.to_string())
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let things = match self {
            Self::Arrays => "arrays",
            Self::BitVectors => "bit vectors",
            Self::Strings => "strings and sequences",
            Self::FloatingPoint => "floating-point numbers",
            Self::Collections => "sets and bags",
            Self::DataTypes => "data types",
            Self::ParametricSorts => "declared sorts with parameters",
            Self::HigherOrder => "functions as values",
            Self::Uninterpreted => "uninterpreted sorts",
            Self::Recursion => "recursive definitions",
        };
        write!(f, "{things} are not supported")
    }
}
