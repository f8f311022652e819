//! Which reader takes a file.

use std::path::PathBuf;

use super::draft::Draft;
use super::entries::{self, Contents};
use super::file::Place;
use super::format::Format;
use super::formats::{self, Reader, stages};
use super::formulas;
use super::identify::{Identified, Labels, identify};
use super::shared::{self, Decimals, Text, json};
use super::tables::{self, Container};
use crate::{Error, ErrorKind, Verified, limits};

/// A scheme, and what was learnt in reading it.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The scheme, with the sums that its file shares.
    pub scheme: Verified,
    /// The format that its content showed.
    pub format: Format,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The comment at the top of the file.
    pub comment: String,
    /// What the reader had to infer or to skip, and the author may not expect.
    pub notes: Vec<String>,
}

impl Loaded {
    fn new(format: Format, (scheme, notes): Identified) -> Self {
        Self {
            scheme,
            format,
            files: Vec::new(),
            comment: String::new(),
            notes,
        }
    }

    fn of_files(self, place: Place, paths: &[PathBuf]) -> Self {
        let files = paths.iter().map(|path| place.base.join(path)).collect();
        Self { files, ..self }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Request<'a> {
    pub entry: Option<&'a str>,
    pub place: Option<Place<'a>>,
    /// Whether any formulas must be in our own format.
    pub is_strict: bool,
    /// Whether a file with several schemes is read, if no entry is named.
    pub takes_several: bool,
}

impl Request<'_> {
    pub fn load(self, bytes: &[u8]) -> Result<Contents<Loaded>, Error> {
        limits::check(bytes.len(), limits::FILE_BYTES, "bytes in the file")?;
        let outcome = match Container::of_binary(bytes, self.entry) {
            Some(container) => self.of_tables(container?, ""),
            None => self.of_text(&shared::decode(bytes)?),
        };
        outcome.or_else(|error| self.with_siblings(bytes).ok_or(error)?.map(Contents::One))
    }

    fn labels<'a>(&'a self, text: &'a str) -> Labels<'a> {
        Labels {
            path: self.place.map(|place| place.path),
            entry: self.entry,
            text,
        }
    }

    fn of_tables(self, container: Container, text: &str) -> Result<Contents<Loaded>, Error> {
        let format = container.format;
        let schemes = self.admit(container.schemes(self.entry)?)?;
        schemes.and_then(|tables, name| {
            let labels = Labels {
                entry: name.or(self.entry),
                ..self.labels(text)
            };
            let found = identify(&tables::drafts(tables, format)?, labels)?;
            Ok(Loaded::new(format, found))
        })
    }

    fn admit<T>(self, contents: Contents<T>) -> Result<Contents<T>, Error> {
        if self.takes_several {
            return Ok(contents);
        }
        contents.only().map(Contents::One)
    }

    /// `None` unless the file has one table, and lies beside others that are named alike.
    fn with_siblings(self, bytes: &[u8]) -> Option<Result<Loaded, Error>> {
        let place = self.place.filter(|_| self.entry.is_none())?;
        let paths = &place.siblings()?;
        let (format, table) = tables::only_table(bytes).ok()??;
        let expected = || Error::unreadable("expected one table here");
        let three = place.read_each(paths, |bytes| {
            Ok(tables::only_table(bytes)?.ok_or_else(expected)?.1)
        });
        // A whole scheme with a slip can lie beside others, as `run1.npy` does.
        if tables::is_stack(&table) && !three.as_ref().is_ok_and(tables::are_factors) {
            return None;
        }
        let drafts = three.and_then(|three| tables::drafts_of_three(three, format));
        let found = drafts.and_then(|drafts| identify(&drafts, self.labels("")));
        Some(found.map(|found| Loaded::new(format, found).of_files(place, paths)))
    }

    fn of_text(self, text: &str) -> Result<Contents<Loaded>, Error> {
        let Some(cells) = json::notebook(text) else {
            let comment = shared::opening_comment(text);
            return self.of_source(text)?.and_then(|loaded, _| {
                let comment = comment.clone();
                Ok(Loaded { comment, ..loaded })
            });
        };
        let loaded = self.of_source(&shared::decode(cells.as_bytes())?);
        loaded.map_err(|error| match error.position() {
            Some(_) => error.with_advice("lines are counted through the notebook's cells"),
            None => error,
        })
    }

    /// Tries each reader that the text may suit. If all fail, the error is that of the likeliest.
    fn of_source(self, source: &str) -> Result<Contents<Loaded>, Error> {
        let text = &source.to_ascii_lowercase();
        let native = match self.of_format(Format::Native, formats::NATIVE, text) {
            Err(error) => error,
            Ok(loaded) => return Ok(Contents::One(loaded)),
        };
        let is_strict = self.is_strict || formats::declares_native(text);
        let mut errors = Vec::new();
        if native.kind() == ErrorKind::Wrong {
            errors.push(native.clone());
        }
        if let Some((format, reader)) = formats::matching(text) {
            match self.of_format(format, reader, text) {
                // These have no other reading.
                Err(error) if !matches!(format, Format::Uvw | Format::Txt | Format::Exp) => {
                    return Err(error);
                }
                Err(error) => errors.push(error),
                Ok(loaded) => return Ok(Contents::One(loaded)),
            }
        }
        let decimals = &Decimals::of_floats();
        let mut container = Some(Container::of_text(Text { text, decimals }));
        if let Some(Ok(tables)) =
            container.take_if(|x| x.as_ref().is_ok_and(Container::is_promising))
        {
            match self.of_tables(tables, text) {
                Err(error) if error.kind() == ErrorKind::Wrong => errors.push(error),
                outcome => return outcome,
            }
        }
        if !is_strict {
            match formulas::read(source, self.entry, self.labels(text)) {
                // The classical product is there to check a scheme, and must not pass for it.
                Some(Ok(Contents::One((scheme, _))))
                    if formulas::is_classical(&scheme) && !errors.is_empty() => {}
                Some(Ok(schemes)) => {
                    let schemes = self.admit(schemes)?;
                    return schemes.and_then(|found, _| Ok(Loaded::new(Format::Formulas, found)));
                }
                Some(Err(error)) => errors.push(error),
                None => {}
            }
        }
        let is_native = is_strict && text.contains('=');
        match container.filter(|_| !is_native) {
            Some(Ok(tables)) if !tables.is_empty() => match self.of_tables(tables, text) {
                Err(error) => errors.push(error),
                loaded => return loaded,
            },
            Some(Err(error)) => errors.push(error),
            _ => {}
        }
        Err(errors.into_iter().next().unwrap_or(native))
    }

    fn of_format(self, format: Format, reader: Reader, text: &str) -> Result<Loaded, Error> {
        let decimals = &match format {
            Format::Native => Decimals::exact(),
            _ => Decimals::of_floats(),
        };
        let whole = Text { text, decimals };
        let finish = |mut draft: Draft| {
            if let Some(entry) = self.entry {
                return Err(entries::only_one(entry));
            }
            draft.has_decimals |= decimals.were_met();
            identify(&[draft], self.labels(text)).map(|found| Loaded::new(format, found))
        };
        let reader = match reader {
            Reader::Whole(read) => return finish(read(whole)?),
            Reader::Stage(reader) => reader,
        };
        let Some((place, paths)) = self
            .place
            .and_then(|place| Some((place, place.siblings()?)))
        else {
            return Err(Error::unreadable(format!(
                "this is one stage of a scheme in {format} format, which takes three files: \
                 NAME_L.{format}, NAME_R.{format} and NAME_P.{format}"
            )));
        };
        let texts = place.read_each(&paths, |bytes| {
            Ok(shared::decode(bytes)?.to_ascii_lowercase())
        })?;
        let draft = stages::read(&paths, &texts, reader, whole)?;
        finish(draft).map(|loaded| loaded.of_files(place, &paths))
    }
}
