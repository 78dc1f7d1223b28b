//! `Get`, which reads files in or below the folder of the model file, and nowhere else.

use std::path::{Component, Path, PathBuf};

use super::{Expr, ExprKind, WolframEvaluator, parse};
use crate::error::{Error, Result, Span};
use crate::input;

impl WolframEvaluator {
    /// Runs the statements of a file. Its path starts from the model's folder.
    pub(super) fn get(&mut self, argument: &Expr, span: &Span) -> Result<Expr> {
        let value = self.evaluate(argument)?;
        let ExprKind::String(name) = value.kind() else {
            return Err(span.error("Get needs the name of a file").help("write Get[\"part.fr\"]"));
        };
        let Some(folder) = self.includes.folders.get(&span.source.name).cloned() else {
            return Err(span.error("only a model file can use `Get`"));
        };
        let path = path_below(&folder, name, span)?;
        let resolved = resolve_below(&folder, &path, span)?;
        if self.includes.open.contains(&resolved) {
            return Err(span
                .error(format!("{name} is being read already, so it would read itself"))
                .help("remove one Get of the circle"));
        }
        let text = input::read(&path).map_err(|error| error.at(span))?;
        self.count_steps(text.text().len(), span)?;
        if self.includes.texts.iter().all(|known| known.source.name != text.source.name) {
            self.includes.texts.push(text.clone());
        }
        self.includes.folders.insert(text.source.name.clone(), folder);
        self.includes.open.push(resolved);
        self.run(&parse(&text)?)?;
        self.includes.open.pop();
        Ok(Expr::null(span))
    }
}

fn outside(span: &Span) -> Error {
    span.error("Get reads only files in or below the folder of the model").help(
        "copy the file there, and name it without `..` or a leading `/`; or list it in `modelpath`",
    )
}

/// Joins `name` to the folder, and refuses `..` and absolute paths. Such a path stays valid when
/// the files are extracted from the output of a scan.
fn path_below(folder: &Path, name: &str, span: &Span) -> Result<PathBuf> {
    let mut path = folder.to_owned();
    for component in Path::new(name).components() {
        match component {
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            _ => return Err(outside(span)),
        }
    }
    Ok(path)
}

/// The path with its links resolved, if that is still an ordinary file below the folder.
fn resolve_below(folder: &Path, path: &Path, span: &Span) -> Result<PathBuf> {
    let unreadable = |cause: String| {
        span.error(format!("cannot read {}: {cause}", path.display()))
            .help("the path starts from the folder of the model")
    };
    let resolve = |path: &Path| path.canonicalize().map_err(|cause| unreadable(cause.to_string()));
    let resolved = resolve(path)?;
    if !resolved.starts_with(resolve(&Path::new(".").join(folder))?) {
        return Err(outside(span));
    }
    if !resolved.is_file() {
        return Err(unreadable("it is not an ordinary file".to_owned()));
    }
    Ok(resolved)
}
