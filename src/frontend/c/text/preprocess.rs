//! Runs the system's preprocessor, on decoded copies of the user's files and on standard headers of our own.
//! The copies make the result independent of how a file was saved, and the headers of the system's C library.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::places::{Listed, Listing, Places};
use super::tokens::{keep_only, tokens};
use crate::frontend::c::{File, MAX_PREPROCESSED_SIZE, Options, at, nowhere};
use crate::frontend::{MAX_FILE_SIZE, Parsed, decode};
use crate::program::Span;

macro_rules! headers {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("headers/", $name))),)* ("t1p_analyze.h", OUR_HEADER)]
    };
}

const OUR_HEADER: &str = include_str!("../../../../include/t1p_analyze.h");
const HEADERS: [(&str, &str); 12] = headers!(
    "assert.h",
    "float.h",
    "inttypes.h",
    "limits.h",
    "math.h",
    "stdbool.h",
    "stddef.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "string.h"
);

/// Text without directives or comments.
pub struct Preprocessed {
    pub text: String,
    pub places: Places,
    /// Whether a `#pragma pack` was seen.
    pub is_packed: bool,
}

struct Known {
    name: String,
    text: String,
    listed: Option<Listed>,
}

pub struct Preprocessor<'a> {
    options: &'a Options,
    listing: &'a mut Listing,
    folder: Option<TempDir>,
    files: Vec<Known>,
    by_path: HashMap<PathBuf, usize>,
    /// The files before this one have a copy in the folder.
    copied: usize,
}

impl<'a> Preprocessor<'a> {
    pub fn new(options: &'a Options, listing: &'a mut Listing) -> Self {
        Self { options, listing, folder: None, files: Vec::new(), by_path: HashMap::new(), copied: 0 }
    }

    pub fn run(&mut self, file: &File) -> Parsed<Preprocessed> {
        let index = self.files.len();
        self.files.push(Known { name: file.name.clone(), text: file.text.clone(), listed: None });
        self.list(index);
        let text = &file.text;
        let needs_it = !self.options.definitions.is_empty()
            || text.contains("\\\n")
            || tokens(text).any(|token| matches!(&text[token], "#" | "__LINE__" | "__FILE__" | "_Pragma"));
        let output = if needs_it { self.call(index)? } else { keep_only(text, tokens(text)) };
        Ok(self.follow_markers(&output, index))
    }

    fn list(&mut self, index: usize) {
        let Known { name, text, listed } = &mut self.files[index];
        listed.get_or_insert_with(|| self.listing.add(name, text));
    }

    fn start_of(&mut self, index: usize, line: usize) -> usize {
        self.list(index);
        self.files[index].listed.as_ref().map_or(0, |listed| listed.start_of(line))
    }

    fn load(&mut self, path: &Path) -> io::Result<usize> {
        let key = path.canonicalize()?;
        if let Some(&index) = self.by_path.get(&key) {
            return Ok(index);
        }
        let metadata = key.metadata()?;
        if !metadata.is_file() || metadata.len() > MAX_FILE_SIZE as u64 {
            return Err(io::Error::other(format!("it is no file of at most {} MiB", MAX_FILE_SIZE >> 20)));
        }
        let text = decode(&fs::read(&key)?);
        self.by_path.insert(key, self.files.len());
        self.files.push(Known { name: path.to_string_lossy().into_owned(), text, listed: None });
        Ok(self.files.len() - 1)
    }

    /// A line as the preprocessor is to see it. Places come from our own count of lines, so `#line` goes.
    fn redirect(&mut self, line: &str, includer: &Path) -> Option<String> {
        let directive = line.trim_start().strip_prefix('#')?.trim_start();
        if directive
            .strip_prefix("line ")
            .unwrap_or(directive)
            .starts_with(|each: char| each.is_ascii_digit())
        {
            return Some(String::new());
        }
        let operand = directive.strip_prefix("include")?.trim_start();
        let is_quoted = operand.starts_with('"');
        let (name, rest) = operand.strip_prefix(['"', '<'])?.split_once(if is_quoted { '"' } else { '>' })?;
        let own_folder = includer.parent().filter(|_| is_quoted);
        let folders = own_folder.into_iter().chain(self.options.include_folders.iter().map(PathBuf::as_path));
        let path = folders.map(|folder| folder.join(name)).find(|path| path.exists() && !path.is_dir())?;
        Some(match self.load(&path) {
            Ok(index) => format!("#include \"{index}.c\"{rest}"),
            Err(error) => format!("#error cannot read {name}: {error} {rest}"),
        })
    }

    /// Writes the copies that are missing, and returns their folder.
    fn copy_files(&mut self) -> io::Result<PathBuf> {
        let folder = match &self.folder {
            Some(folder) => folder.path().to_owned(),
            None => {
                let folder = self.folder.insert(tempfile::tempdir()?).path().to_owned();
                HEADERS.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
                folder
            }
        };
        while let Some(Known { name, text, .. }) = self.files.get(self.copied) {
            let (path, text) = (PathBuf::from(name), text.clone());
            let line = |line: &str| self.redirect(line, &path).unwrap_or_else(|| line.into()) + "\n";
            let copy: String = text.lines().map(line).collect();
            // `#pragma once` takes files with the same content for one.
            fs::write(folder.join(format!("{}.c", self.copied)), format!("{copy}\n// {}\n", self.copied))?;
            self.copied += 1;
        }
        Ok(folder)
    }

    fn call(&mut self, index: usize) -> Parsed<String> {
        let compiler = std::env::var("CC").ok().filter(|name| !name.trim().is_empty()).unwrap_or("cc".into());
        let failed = |error: io::Error| {
            nowhere(format!("cannot run the preprocessor `{compiler} -E`, which CC may name: {error}"))
        };
        let folder = self.copy_files().map_err(failed)?;
        let mut words = compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).args(["-E", "-std=gnu11", "-nostdinc", "-w", "-D__T1P__=1"]);
        command.arg(format!("-D__T1P_LONG_BITS__={}", self.options.data_model.long_bits()));
        // For the includes that a macro names.
        let own_folder = Path::new(".").join(&self.files[index].name).with_file_name("");
        command.arg("-iquote").arg(own_folder);
        for each in &self.options.include_folders {
            command.arg("-I").arg(Path::new(".").join(each));
        }
        // As system headers, their macros would break lines in pieces.
        command.arg("-I").arg(&folder);
        for definition in &self.options.definitions {
            if !definition.starts_with(|first: char| first.is_alphabetic() || first == '_') {
                return Err(nowhere(format!("-D: `{definition}` does not start with a macro's name")));
            }
            command.arg(format!("-D{definition}"));
        }
        let log = folder.join("errors.txt");
        command.arg(folder.join(format!("{index}.c"))).env("LC_ALL", "C").stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(fs::File::create(&log).map_err(failed)?);

        let mut child = command.spawn().map_err(failed)?;
        let mut output = Vec::new();
        let limit = MAX_PREPROCESSED_SIZE as u64 + 1;
        // The pipe closes here, which ends a preprocessor that has more to say.
        let read = child.stdout.take().map_or(Ok(0), |pipe| pipe.take(limit).read_to_end(&mut output));
        let status = child.wait().and_then(|status| read.map(|_| status)).map_err(failed)?;
        if output.len() > MAX_PREPROCESSED_SIZE {
            let (name, limit) = (&self.files[index].name, MAX_PREPROCESSED_SIZE >> 20);
            return Err(nowhere(format!("preprocessed, {name} is larger than the limit of {limit} MiB")));
        }
        if !status.success() {
            return Err(self.first_error(&String::from_utf8_lossy(&fs::read(log).map_err(failed)?)));
        }
        Ok(String::from_utf8_lossy(&output).into_owned())
    }

    /// The file that the preprocessor calls `path`, unless it is one of the standard headers.
    fn file_at(&mut self, path: &str) -> Option<usize> {
        match Path::new(path).strip_prefix(self.folder.as_ref()?.path()) {
            Ok(name) => {
                name.to_str()?.strip_suffix(".c")?.parse().ok().filter(|&index| index < self.files.len())
            }
            Err(_) => self.load(Path::new(path)).ok(),
        }
    }

    fn first_error(&mut self, log: &str) -> crate::program::Mistake {
        let Some((place, cause)) = log.lines().find_map(|line| line.split_once("error: ")) else {
            return nowhere(format!("the preprocessor failed: {}", log.lines().next().unwrap_or_default()));
        };
        let mut cause = cause.to_owned();
        if cause.contains("No such file") || cause.contains("file not found") {
            let names: Vec<&str> = HEADERS.iter().map(|(name, _)| *name).collect();
            cause += &format!(" (-I adds a folder, and the built-in headers are {})", names.join(", "));
        }
        let mut parts = place.split(':');
        let file = parts.next().and_then(|path| self.file_at(path));
        match file.zip(parts.next().and_then(|line| line.parse().ok())) {
            Some((file, line)) => at(self.start_of(file, line), cause),
            None => nowhere(cause),
        }
    }

    /// Reads the `# 12 "file"` lines, and blanks them out.
    fn follow_markers(&mut self, output: &str, main: usize) -> Preprocessed {
        let (mut places, mut kept, mut is_packed) = (Places::default(), Vec::new(), false);
        let (mut file, mut number, mut start) = (Some(main), 1, 0);
        let mut blamed = (main, 1);
        for line in output.split_inclusive('\n') {
            let span = start..start + line.len();
            start = span.end;
            let marker = line.strip_prefix("# ").and_then(|rest| rest.split_once(" \""));
            if let Some((Ok(next), rest)) = marker.map(|(next, rest)| (next.parse(), rest)) {
                let path = rest.rsplit_once('"').map_or(rest, |(path, _)| path);
                blamed = file.map_or(blamed, |file| (file, number));
                (file, number) = (self.file_at(path), next);
                continue;
            }
            let shift = |token: Span| span.start + token.start..span.start + token.end;
            let line_tokens: Vec<Span> = tokens(line).map(shift).collect();
            if line.trim_start().starts_with('#') {
                is_packed |= line.contains("pack");
            } else if !line_tokens.is_empty() {
                match file {
                    Some(file) => {
                        self.list(file);
                        let listed = self.files[file].listed.as_ref().expect("it was just listed");
                        places.add_line(output, &line_tokens, self.listing, listed, number);
                    }
                    None => places.add_library(span.start, self.start_of(blamed.0, blamed.1)),
                }
                kept.push(span);
            }
            number += 1;
        }
        Preprocessed { text: keep_only(output, kept), places, is_packed }
    }
}
