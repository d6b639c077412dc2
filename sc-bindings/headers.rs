//! Which of SuperCollider's headers the bindings fit. This is part of the build script.

use std::fs;
use std::path::Path;

pub const TABLE_HEADER: &str = "plugin_interface/SC_InterfaceTable.h";
/// That of SuperCollider 3.13 and 3.14.
const API_VERSION: u32 = 3;

pub fn check_version(headers: &Path) -> Result<(), String> {
    let table = headers.join(TABLE_HEADER);
    let text = fs::read_to_string(&table).map_err(|error| format!("{}: {error}", table.display()))?;
    let version = text.split_once("sc_api_version =").and_then(|(_, rest)| rest.split(';').next()?.trim().parse().ok());
    // After 3.14 the version has a header of its own.
    let has_moved =
        ["plugin_interface", "common"].iter().any(|part| headers.join(part).join("SC_APIVersion.h").exists());
    let age = match version {
        Some(API_VERSION) if !has_moved => return Ok(()),
        Some(..API_VERSION) if !has_moved => "older than SuperCollider 3.13",
        _ => "newer than SuperCollider 3.14",
    };
    Err(format!(
        "The headers in {} are {age}, and have another plugin interface. Set SC_PATH to the source of SuperCollider \
         3.13 or 3.14.",
        headers.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_of_other_versions_are_refused_with_their_age() {
        let headers = tempfile::tempdir().unwrap();
        let table = headers.path().join(TABLE_HEADER);
        fs::create_dir_all(table.parent().unwrap()).unwrap();
        let check = |text: &str| fs::write(&table, text).map(|()| check_version(headers.path())).unwrap();
        assert_eq!(check("static const int sc_api_version = 3;"), Ok(()));
        assert!(check("static const int sc_api_version = 2;").unwrap_err().contains("older than SuperCollider 3.13"));
        assert!(check("static const int sc_api_version = 4;").unwrap_err().contains("newer than SuperCollider 3.14"));
        fs::write(table.with_file_name("SC_APIVersion.h"), "").unwrap();
        for text in ["#include \"SC_APIVersion.h\"", "static const int sc_api_version = 3;"] {
            assert!(check(text).unwrap_err().contains("newer than SuperCollider 3.14"));
        }
    }
}
