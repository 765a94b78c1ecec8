//! Judges certificates: the checker never calls one of ours invalid.

use std::{fs, process, thread};

use super::{Judged, Outcome, Referee, fault};
use crate::fuzz::case::{Case, Task};
use crate::fuzz::script::constants;
use crate::workspace;

impl Referee<'_> {
    pub(super) fn certificate(&mut self, case: &Case) -> Judged<Outcome> {
        let (text, extension, _) = case.text();
        if !constants().any(|name| case.script.conjunction().mentions(name)) && extension == "mbx" {
            return Ok(Outcome::Unknown("no variable".into()));
        }
        let stem = format!("scratch-{}-{:?}", process::id(), thread::current().id());
        let folder = workspace::output_folder("fuzz")?;
        let files = [extension, "json"].map(|extension| folder.join(format!("{stem}.{extension}")));
        workspace::write(&files[0], &text)?;
        let outcome = self.write_and_check(case, files.each_ref().map(|f| f.display().to_string()));
        files.iter().for_each(|file| drop(fs::remove_file(file)));
        outcome
    }

    fn write_and_check(&self, case: &Case, [problem, proof]: [String; 2]) -> Judged<Outcome> {
        let (mut write, mut check) = (Vec::new(), vec!["check".into()]);
        if case.task == Task::Linearize {
            write.push("linearize".into());
            check.push("--linearize".into());
        }
        write.extend([self.timeout(), format!("--certificate={proof}"), problem.clone()]);
        self.run(&[write, case.options()].concat(), "", &[0])?;
        check.extend(["--timeout=3".into(), problem, proof.clone()]);
        let checked = self.run(&[check, case.meaning()].concat(), "", &[0, 1, 3])?;
        if checked.stdout.starts_with("valid") {
            return Ok(if checked.stderr.contains("unsat") {
                Outcome::Unsat
            } else {
                Outcome::Sat
            });
        }
        if !checked.stdout.starts_with("incomplete") {
            return fault("a certificate that is refused", checked.stdout.trim());
        }
        let evidence = workspace::read(proof.as_ref())?;
        let gap = ["\"unproved\":\"", "\"trusted\":\""]
            .iter()
            .find_map(|key| Some(evidence.split_once(key)?.1.split_once('"')?.0));
        Ok(Outcome::Unknown(gap.unwrap_or(checked.stdout.trim()).into()))
    }
}
