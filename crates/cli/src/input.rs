//! Where the problem comes from, and how an error in it is shown.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use boxwood::syntax::smtlib::{self, print_string};
use boxwood::syntax::{Language, Position, Problem, Source, minibex, nl};

use crate::arguments::LimitArguments;
use crate::failure::Failure;
use crate::limits::ReadingLimits;

/// A file, or standard input.
pub(crate) struct Input {
    path: Option<PathBuf>,
    pub(crate) limits: Rc<ReadingLimits>,
}

impl Input {
    pub(crate) fn new(path: Option<&Path>) -> Self {
        Self { path: path.map(Path::to_owned), limits: Rc::default() }
    }

    pub(crate) fn with_limits(self, arguments: &LimitArguments) -> Self {
        Self { limits: Rc::new(ReadingLimits::new(arguments)), ..self }
    }

    /// Whether commands come from a client, which sees each answer before it sends more.
    pub(crate) fn is_interactive(&self) -> bool {
        self.path.is_none()
    }

    /// Whether this is the file at a canonical path.
    pub(crate) fn is_file(&self, canonical: &Path) -> bool {
        self.path.as_ref().is_some_and(|path| path.canonicalize().is_ok_and(|own| own == canonical))
    }

    pub(crate) fn name(&self) -> String {
        self.path.as_ref().map_or("<stdin>".into(), |path| printable(&path.to_string_lossy()))
    }

    /// The text, and its language by the file's extension or else by how it starts.
    pub(crate) fn open(&self) -> Result<(Source<'static>, Language), Failure> {
        let mut source = match &self.path {
            Some(path) => Source::new(File::open(path).map_err(Failure::Unreadable)?),
            None => Source::new(io::stdin()),
        };
        let named = self.path.as_deref().and_then(Language::of_path);
        let language = named.map_or_else(|| source.guess_language(), Ok)?;
        // A client may take its time between commands.
        if !self.is_interactive() || language != Language::SmtLib {
            let limits = self.limits.clone();
            source = source.with_limits(move || limits.check());
        }
        Ok((source, language))
    }

    /// A model, or an SMT-LIB script up to its first check.
    pub(crate) fn read_problem(&self) -> Result<(Problem, Language), Failure> {
        let (source, language) = self.open()?;
        Ok((self.read_model(source, language)?, language))
    }

    /// Reads what [`open`](Self::open) gave, and prints its warnings.
    pub(crate) fn read_model(
        &self,
        source: Source,
        language: Language,
    ) -> Result<Problem, Failure> {
        let problem = match language {
            Language::Nl => return Ok(self.read_nl(source)?.problem),
            Language::Minibex => minibex::read_problem(source)?,
            _ => smtlib::read_problem(source)?,
        };
        self.print_warnings(&problem);
        Ok(problem)
    }

    /// Takes the names from the `.col` and `.row` files beside the model, where there are any.
    pub(crate) fn read_nl(&self, source: Source) -> Result<nl::Model, Failure> {
        let beside = |extension| {
            let path = self.path.as_ref()?.with_extension(extension);
            let bytes = path.is_file().then(|| fs::read(path).ok())??;
            Some(String::from_utf8_lossy(&bytes).into_owned())
        };
        let [columns, rows] = ["col", "row"].map(|extension| beside(extension).unwrap_or_default());
        let model = nl::read(source, &nl::Names::new().with_columns(&columns).with_rows(&rows))?;
        self.print_warnings(&model.problem);
        Ok(model)
    }

    fn print_warnings(&self, problem: &Problem) {
        for warning in &problem.warnings {
            writeln!(io::stderr(), "warning: {}:{warning}", self.name()).ok();
        }
    }

    pub(crate) fn error_line(&self, at: Option<Position>, cause: &str) -> String {
        let place = at.map(|at| format!(":{at}")).unwrap_or_default();
        format!("(error {})", print_string(&format!("{}{place}: {cause}", self.name())))
    }

    /// Prints an error where SMT-LIB expects it and, on a terminal, the line that it is in.
    pub(crate) fn print_error(&self, at: Option<Position>, cause: &str) -> io::Result<()> {
        writeln!(io::stdout(), "{}", self.error_line(at, cause))?;
        if let Some(at) = at.filter(|_| io::stderr().is_terminal())
            && let Some(excerpt) = self.excerpt(at, cause)
        {
            writeln!(io::stderr(), "{excerpt}")?;
        }
        Ok(())
    }

    fn excerpt(&self, at: Position, cause: &str) -> Option<String> {
        // A pipe with a name cannot be read a second time.
        let file = File::open(self.path.as_ref().filter(|path| path.is_file())?).ok()?;
        let (line, name) = (printable(&Source::new(file).line(at.line).ok()?), self.name());
        let start = line.char_indices().nth(at.column as usize - 1).map_or(line.len(), |(i, _)| i);
        let snippet = Snippet::source(&line).line_start(at.line as usize).path(&name);
        let marked = snippet.annotation(AnnotationKind::Primary.span(start..start));
        Some(Renderer::plain().render(&[Level::ERROR.primary_title(cause).element(marked)]))
    }
}

/// The text with a space for each control character, which a terminal might obey.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
