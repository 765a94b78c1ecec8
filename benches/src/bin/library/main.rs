//! Benchmarks of deciding through the library. They share a program because each link of the whole
//! solver takes minutes.

mod corpus;
mod growth;
mod rounds;
mod scaling;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Benchmark {
    /// The time to read and decide each file of a folder
    Corpus { folder: PathBuf },
    /// Time and memory for reading and preprocessing, at one size and at ten times that
    Scaling {
        #[arg(default_value_t = 30_000)]
        size: usize,
    },
    /// One run of `scaling`, which needs a process of its own to measure its memory
    #[command(hide = true)]
    Preprocess { file: PathBuf },
    /// Time and memory for deciding long, plain formulas, at one size and at ten times that
    Growth {
        #[arg(default_value_t = 2000)]
        size: usize,
    },
    /// One run of `growth`
    #[command(hide = true)]
    Decide { file: PathBuf },
    /// Time and memory over rounds of push, check and pop, in the library and in the command
    Rounds {
        /// The `boxwood` command
        command: PathBuf,
    },
}

fn main() -> Result<()> {
    match Benchmark::parse() {
        Benchmark::Corpus { folder } => corpus::run(&folder),
        Benchmark::Scaling { size } => scaling::run(size),
        Benchmark::Preprocess { file } => scaling::preprocess(&file),
        Benchmark::Growth { size } => growth::run(size),
        Benchmark::Decide { file } => growth::decide(&file),
        Benchmark::Rounds { command } => rounds::run(&command),
    }
}
