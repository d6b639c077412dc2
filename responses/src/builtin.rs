//! The path `builtin:kemar`, which stands for a file that comes with the installation.

use std::env;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

const SCHEME: &str = "builtin:";
/// The path of MIT's KEMAR head, wherever it is installed.
pub const KEMAR: &str = "builtin:kemar";
/// Where package managers put libmysofa's data.
const PREFIXES: [&str; 4] = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"];

/// Whether `path` names something that comes with VEP, and not a file of the user's.
pub(crate) fn is_builtin(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(SCHEME.as_bytes())
}

/// The file that a path of this kind stands for.
pub(crate) fn find(path: &Path) -> Result<PathBuf> {
    if !path.as_os_str().eq_ignore_ascii_case(KEMAR) {
        return Err(Error::file(path, format_args!("nothing of this name is built in; there is {KEMAR}")));
    }
    if let Some(named) = env::var_os("VEP_KEMAR").filter(|named| !named.is_empty()).map(PathBuf::from) {
        let cause = format!("VEP_KEMAR names {}, which is no file", named.display());
        return if named.is_file() { Ok(named) } else { Err(Error::file(path, cause)) };
    }
    let own_file = own_file().and_then(|file| file.canonicalize().ok());
    find_kemar(own_file.as_deref(), &PREFIXES)
}

/// The plugin lies in the extension's `plugins`, the command in its `bin`, and the head in its `data`.
fn find_kemar(own_file: Option<&Path>, prefixes: &[&str]) -> Result<PathBuf> {
    let installed = own_file.and_then(|file| file.ancestors().nth(2)).map(|folder| folder.join("data/kemar.sofa"));
    let of_libmysofa = |prefix| Path::new(prefix).join("share/libmysofa/MIT_KEMAR_normal_pinna.sofa");
    let mut places = installed.iter().cloned().chain(prefixes.iter().map(of_libmysofa));
    places.find(|place| place.is_file()).ok_or_else(|| {
        let place = installed.as_deref().unwrap_or(Path::new("data/kemar.sofa in VEP's folder")).display();
        let remedy = "Install libmysofa (the package libmysofa1 on Debian and Ubuntu), or save its file \
            share/MIT_KEMAR_normal_pinna.sofa, from github.com/hoene/libmysofa, as";
        Error::file(Path::new(KEMAR), format_args!("the KEMAR head is not installed. {remedy} {place}"))
    })
}

/// The plugin or the program that this code is part of.
#[cfg(unix)]
#[allow(unsafe_code)]
fn own_file() -> Option<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    let mut info = std::mem::MaybeUninit::<libc::Dl_info>::zeroed();
    // SAFETY: any address may be asked about, `info` has room for the answer, and all zeros are a valid one.
    let name = unsafe {
        libc::dladdr(own_file as *const libc::c_void, info.as_mut_ptr());
        info.assume_init().dli_fname
    };
    // SAFETY: a name that is not null ends in NUL, and lives as long as this code is loaded.
    let name = (!name.is_null()).then(|| unsafe { std::ffi::CStr::from_ptr(name) });
    let name = name.map(|name| Path::new(std::ffi::OsStr::from_bytes(name.to_bytes())));
    // For a program, the name is only the word by which it was started.
    let is_plugin = |name: &&Path| name.extension().is_some_and(|extension| extension == "so" || extension == "scx");
    name.filter(is_plugin).map(Path::to_owned).or_else(|| env::current_exe().ok())
}

/// The plugin or the program that this code is part of.
#[cfg(windows)]
#[allow(unsafe_code)]
fn own_file() -> Option<PathBuf> {
    use std::ffi::c_void;
    use std::os::windows::ffi::OsStringExt;
    /// `GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS` and `GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT`.
    const BY_ADDRESS: u32 = 4 | 2;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
        fn GetModuleFileNameW(module: *mut c_void, name: *mut u16, size: u32) -> u32;
    }
    let (mut module, mut name) = (std::ptr::null_mut(), vec![0u16; 1 << 15]);
    // SAFETY: any address may be asked about, a module that stays null means the program, and `name` has that size.
    let length = unsafe {
        GetModuleHandleExW(BY_ADDRESS, own_file as *const c_void, &mut module);
        GetModuleFileNameW(module, name.as_mut_ptr(), name.len() as u32)
    };
    (length > 0).then(|| std::ffi::OsString::from_wide(&name[..length as usize]).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_installed_head_comes_first_and_its_absence_is_explained() {
        let folder = tempfile::tempdir().unwrap();
        let (plugin, prefix) = (folder.path().join("plugins/VEP.so"), folder.path().to_str().unwrap());
        let places =
            ["share/libmysofa/MIT_KEMAR_normal_pinna.sofa", "data/kemar.sofa"].map(|it| folder.path().join(it));
        let message = find_kemar(Some(&plugin), &[prefix]).unwrap_err().to_string();
        assert!(message.contains("libmysofa1") && message.ends_with(places[1].to_str().unwrap()), "{message}");
        for place in places {
            std::fs::create_dir_all(place.parent().unwrap()).unwrap();
            std::fs::write(&place, "head").unwrap();
            assert_eq!(find_kemar(Some(&plugin), &[prefix]), Ok(place));
        }
    }
}
