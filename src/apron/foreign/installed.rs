//! Loading a noise domain from an installed APRON, for Rust programs that do not link to it.

use std::ffi::{CStr, CString, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ForeignDomain;
use super::manager::release;
use crate::Error;
use crate::apron::fpu::keeping_mode;
use crate::apron::pointer::CBool;
use crate::apron::sys::ap_manager_t;
use crate::noise::NoiseDomain;

/// A domain that every APRON installs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstalledDomain {
    /// Intervals of rationals.
    Boxes,
    /// Octagons of doubles.
    Octagons,
    /// NewPolka's closed polyhedra, over rationals.
    Polyhedra,
}

/// Loads a noise domain from the APRON under `APRON_PREFIX`, or else from the loader's path.
///
/// The libraries stay loaded until the process ends. The error names what could not be loaded.
pub fn load_noise_domain(kind: InstalledDomain) -> Result<Arc<dyn NoiseDomain>, Error> {
    let (library, allocator) = match kind {
        InstalledDomain::Boxes => ("libboxMPQ", c"box_manager_alloc"),
        InstalledDomain::Octagons => ("liboctD", c"oct_manager_alloc"),
        InstalledDomain::Polyhedra => ("libpolkaMPQ", c"pk_manager_alloc"),
    };
    let man = keeping_mode(|| allocate(library, allocator)).map_err(|cause| {
        Error::InvalidArgument(format!(
            "cannot load APRON's {library}: {cause}; install APRON, or set APRON_PREFIX to the folder that holds its lib/"
        ))
    })?;
    // SAFETY: the manager is new, and its first reference is ours to give up once the domain has its own.
    unsafe {
        let domain = ForeignDomain::adopt(man);
        release(man);
        domain.map_err(|failure| Error::InvalidArgument(failure.cause().into()))
    }
}

fn allocate(library: &str, allocator: &CStr) -> Result<*mut ap_manager_t, String> {
    /// Only NewPolka reads the argument: whether it has strict inequalities.
    type Allocator = unsafe extern "C" fn(CBool) -> *mut ap_manager_t;

    let mut folders: Vec<PathBuf> = Vec::new();
    if let Some(prefix) = std::env::var_os("APRON_PREFIX").filter(|prefix| !prefix.is_empty()) {
        folders.extend(["lib", "lib/apron", "share/apron/lib"].map(|folder| Path::new(&prefix).join(folder)));
    }
    // APRON 0.9.10's libraries do not name what they depend on. If one is missing, the next step says so.
    for dependency in ["libm.so.6", "libgmp.so.10", "libmpfr.so.6"] {
        let _ = open(Path::new(dependency), libc::RTLD_GLOBAL);
    }
    // Both libraries come from one folder, so that versions are not mixed. An empty one is the loader's path.
    let has_apron = |folder: &PathBuf| files(folder, "libapron").iter().any(|file| file.exists());
    let folder = folders.into_iter().find(has_apron).unwrap_or_default();
    let open_either = |stem, scope| {
        let [plain, versioned] = files(&folder, stem);
        open(&plain, scope).or_else(|cause| open(&versioned, scope).map_err(|_| cause))
    };
    open_either("libapron", libc::RTLD_GLOBAL)?;
    // The variants of a domain for different numbers export the same names, which must not mix.
    let handle = open_either(library, libc::RTLD_LOCAL)?;
    // SAFETY: the handle is open, and APRON's allocators can be called with this type.
    let man = unsafe {
        let symbol = libc::dlsym(handle, allocator.as_ptr());
        std::mem::transmute::<*mut c_void, Option<Allocator>>(symbol).ok_or_else(loader_error)?(false.into())
    };
    if man.is_null() { Err("its allocator returned no manager".into()) } else { Ok(man) }
}

fn files(folder: &Path, stem: &str) -> [PathBuf; 2] {
    [".so", ".so.0"].map(|suffix| folder.join(format!("{stem}{suffix}")))
}

fn open(file: &Path, scope: c_int) -> Result<*mut c_void, String> {
    let name = CString::new(file.as_os_str().as_bytes()).map_err(|cause| cause.to_string())?;
    // SAFETY: the name is a C string, and the library is one that the user installed for this.
    let handle = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW | scope) };
    if handle.is_null() { Err(loader_error()) } else { Ok(handle) }
}

fn loader_error() -> String {
    // SAFETY: `dlerror` returns null or a C string, which is copied at once.
    unsafe {
        let message = libc::dlerror();
        if message.is_null() { c"no cause given" } else { CStr::from_ptr(message) }
            .to_string_lossy()
            .into_owned()
    }
}
