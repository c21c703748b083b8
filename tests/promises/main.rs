//! What the release promised to the programs written against it. The C interface is in c_tests/promises.c,
//! and OCaml's in ocaml/test/promises.ml.

#[cfg(feature = "cli")]
mod command;
#[cfg(all(unix, target_pointer_width = "64"))]
#[rustfmt::skip]
mod rust;
