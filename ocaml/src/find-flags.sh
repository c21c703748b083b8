#!/bin/sh
# Writes the flags that find the C library and APRON's headers. The library is where pkg-config
# says, unless TAYLOR1PLUS_LIBDIR and TAYLOR1PLUS_INCLUDEDIR are set.
set -eu

ask() {
  pkg-config --variable="$1" taylor1plus && return
  echo "pkg-config does not find taylor1plus: run \`make install\`, and add its lib/pkgconfig to PKG_CONFIG_PATH." >&2
  exit 1
}

libdir=${TAYLOR1PLUS_LIBDIR:-$(ask libdir)}
includedir=${TAYLOR1PLUS_INCLUDEDIR:-$(ask includedir)}
apron=$(ocamlfind query apron)

# APRON's headers must be those of its OCaml binding, since versions number the operators
# differently. So these folders, where opam puts them, come before ours, which may hold another APRON.
{
  echo "("
  for folder in "$apron" "$apron/../../share/apron/include" "$(ocamlfind query gmp)" "$apron/../camlidl"; do
    echo "-isystem \"$folder\""
  done
  echo "-idirafter \"$includedir\""
  # Where the library's own APRON is, for a binding that keeps no headers beside it. pkg-config escapes
  # the spaces in a path with backslashes, which xargs reads.
  pkg-config --cflags-only-I taylor1plus 2>/dev/null | xargs printf '%s\n' | sed -n 's/^-I\(.*\)/-idirafter "\1"/p'
  echo ")"
} >c_flags.sexp
echo "(\"-L$libdir\" \"-Wl,-rpath,$libdir\" -ltaylor1plus)" >link_flags.sexp
