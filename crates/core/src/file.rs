//! Files that are written whole or not at all, for the command and the bench.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Replaces the file at `path` in one step, and keeps its permissions.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (mut file, draft) = create_draft(path)?;
    let mut finish = || {
        if let Ok(old) = fs::metadata(path) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    };
    finish().inspect_err(|_| {
        let _ = fs::remove_file(&draft);
    })
}

/// Fails if the folder of `path` takes no new file.
pub fn check_writable(path: &Path) -> io::Result<()> {
    fs::remove_file(create_draft(path)?.1)
}

/// A new file beside `path`. The process id is not enough of a name where machines share a folder.
fn create_draft(path: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0_u64;
    loop {
        let draft = path.with_file_name(format!(".robnet-{}-{attempt}.part", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((created?, draft)),
        }
    }
}
