//! Tries the release as a stranger gets it: from its packages and from a git URL, in a temporary
//! folder outside the workspace.
//!
//! The unpacked packages stand in for a registry. Everything is built without optimisation, and in
//! one target folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::process;
use crate::workspace::{cargo_command, files, output_folder, read, root, succeed, write};

const COMMAND: &str = "boxwood-cli";
/// The crate that must stay light, and all that it may bring in of ours.
const LIGHT: &str = "boxwood-interval";
const BELOW_LIGHT: [&str; 2] = ["boxwood-num", "boxwood-budget"];
const PROBLEM: &str = "(declare-const x Real) (assert (= (* x x) 2)) (check-sat)
    (assert (> x 1.5)) (check-sat)";

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    description: Option<String>,
    keywords: Vec<String>,
    /// Absent for a package that may be published.
    publish: Option<Vec<String>>,
}

/// The temporary folder.
struct Site {
    folder: PathBuf,
    packages: Vec<Package>,
}

pub(crate) fn run() -> Result<()> {
    let folder = env::temp_dir().join(format!("boxwood-dist-{}", std::process::id()));
    fs::create_dir(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let site = Site { folder, packages: published_packages()? };
    site.check().with_context(|| format!("the files are left in {}", site.folder.display()))?;
    fs::remove_dir_all(&site.folder)?;
    println!("{} packages are ready", site.packages.len());
    Ok(())
}

fn published_packages() -> Result<Vec<Package>> {
    let json = output(cargo_command(root()).args(["metadata", "--no-deps", "--format-version=1"]))?;
    let Metadata { mut packages } = serde_json::from_str(&json)?;
    packages.retain(|package| package.publish.is_none());
    Ok(packages)
}

impl Site {
    fn check(&self) -> Result<()> {
        self.unpack()?;
        self.packages.iter().try_for_each(|package| self.inspect(package))?;
        let libraries = self.packages.iter().filter(|package| package.name != COMMAND);
        let programs: Vec<_> = libraries.map(|p| self.write_program(p)).collect::<Result<_>>()?;
        // The repository has its own copy of our crates, so only the others get the stand-ins.
        let url = format!("file://{}", self.snapshot()?.display());
        self.install("from-git", &["--locked", "--git", &url, COMMAND])?;
        self.stand_in_for_registry()?;
        self.install("from-packages", &["--path", &format!("packages/{COMMAND}")])?;
        for program in programs {
            println!("== {}", program.display());
            succeed(self.cargo(&program)?.args(["run", "--quiet", "--release"]))?;
        }
        self.check_lightness()
    }

    fn cargo(&self, folder: &Path) -> Result<Command> {
        let mut command = cargo_command(&self.folder.join(folder));
        command.env("CARGO_TARGET_DIR", output_folder("dist-check")?);
        for (key, value) in [("OPT_LEVEL", "0"), ("LTO", "off"), ("CODEGEN_UNITS", "16")] {
            command.env(format!("CARGO_PROFILE_RELEASE_{key}"), value);
        }
        Ok(command)
    }

    fn unpacked(&self, package: &Package) -> PathBuf {
        self.folder.join("packages").join(&package.name)
    }

    fn unpack(&self) -> Result<()> {
        let mut command = self.cargo(root())?;
        command.args(["package", "--quiet", "--no-verify", "--allow-dirty"]);
        succeed(command.args(self.packages.iter().flat_map(|p| ["--package", &p.name])))?;
        for package in &self.packages {
            let archive = format!("package/{}-{}.crate", package.name, package.version);
            let mut tar = Command::new("tar");
            tar.args(["--strip-components=1", "-xzf"])
                .arg(output_folder("dist-check")?.join(archive));
            fs::create_dir_all(self.unpacked(package))?;
            succeed(tar.current_dir(self.unpacked(package)))?;
        }
        Ok(())
    }

    /// A package says what it is, carries its licences, and needs no file outside itself.
    fn inspect(&self, package: &Package) -> Result<()> {
        let (name, folder) = (&package.name, self.unpacked(package));
        ensure!(package.description.is_some(), "{name} has no description");
        ensure!(!package.keywords.is_empty(), "{name} has no keywords");
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            let text = read(&folder.join(file))?;
            ensure!(text.lines().count() > 1, "{name} has no text in {file}");
        }
        for path in files(&folder)? {
            let is_source = path.extension().is_some_and(|extension| extension == "rs");
            // A path starts at the source file, or else at the manifest.
            let above = "../".repeat(path.strip_prefix(&folder)?.components().count());
            let text = if is_source { read(&path)? } else { String::new() };
            let leaves = [&above, "\"/..", "join(\".."].iter().any(|start| text.contains(start));
            ensure!(!leaves, "{} names a path outside its package", path.display());
        }
        Ok(())
    }

    /// A git repository of the files as they stand, whether the workspace has a history or not.
    fn snapshot(&self) -> Result<PathBuf> {
        let repository = self.folder.join("repository.git");
        succeed(Command::new("git").args(["init", "--quiet", "--bare"]).arg(&repository))?;
        for step in [&["add", "--all"][..], &["commit", "--quiet", "--message=Snapshot"]] {
            let mut git = Command::new("git");
            git.current_dir(root()).env("GIT_DIR", &repository).env("GIT_WORK_TREE", root());
            git.args([
                "-c",
                "user.name=dist-check",
                "-c",
                "user.email=",
                "-c",
                "commit.gpgsign=no",
            ]);
            succeed(git.args(step))?;
        }
        Ok(repository)
    }

    fn stand_in_for_registry(&self) -> Result<()> {
        let patch = |p: &Package| format!("{0} = {{ path = \"packages/{0}\" }}\n", p.name);
        let patches: String = self.packages.iter().map(patch).collect();
        fs::create_dir(self.folder.join(".cargo"))?;
        write(&self.folder.join(".cargo/config.toml"), &format!("[patch.crates-io]\n{patches}"))
    }

    /// Installs the command in the folder `name`, and has it solve a problem.
    fn install(&self, name: &str, source: &[&str]) -> Result<()> {
        println!("== {name}");
        succeed(
            self.cargo(Path::new(""))?.args(["install", "--quiet", "--root", name]).args(source),
        )?;
        let mut command = Command::new(self.folder.join(name).join("bin/boxwood"));
        let answer = process::run(&mut command, PROBLEM, Duration::from_secs(60))?.stdout;
        ensure!(answer == "sat\nunsat\n", "the command installed {name} answered: {answer}");
        Ok(())
    }

    /// Makes the example of a library's README into a program that depends on that library alone.
    fn write_program(&self, package: &Package) -> Result<PathBuf> {
        let Package { name, version, .. } = package;
        let source = program(&read(&self.unpacked(package).join("README.md"))?)
            .with_context(|| format!("the README of {name} has no example"))?;
        let manifest = format!(
            "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n\n\
             [dependencies]\n{name} = \"{version}\"\n"
        );
        let folder = PathBuf::from(format!("uses-{name}"));
        fs::create_dir_all(self.folder.join(&folder).join("src"))?;
        write(&self.folder.join(&folder).join("Cargo.toml"), &manifest)?;
        write(&self.folder.join(&folder).join("src/main.rs"), &source)?;
        Ok(folder)
    }

    fn check_lightness(&self) -> Result<()> {
        let mut command = self.cargo(Path::new(&format!("uses-{LIGHT}")))?;
        let tree = output(command.args(["tree", "--quiet", "--prefix=none"]))?;
        for name in tree.lines().filter_map(|line| line.split(' ').next()) {
            let is_ours = name.starts_with("boxwood");
            let needs_c = name == "cc" || name.ends_with("-sys");
            let is_light = name == LIGHT || BELOW_LIGHT.contains(&name) || !(is_ours || needs_c);
            ensure!(is_light, "{LIGHT} brings in {name}");
        }
        Ok(())
    }
}

/// The first Rust example of a page, made whole as rustdoc does.
fn program(page: &str) -> Option<String> {
    let (example, _) = page.split_once("```rust\n")?.1.split_once("```")?;
    let lines: Vec<_> =
        example.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
    let check = if lines.last()?.ends_with("(())") { ".unwrap()" } else { "" };
    Some(format!("fn main() {{\n(|| {{\n{}\n}})(){check};\n}}\n", lines.join("\n")))
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
