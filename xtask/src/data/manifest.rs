//! The public data sets: where each is from, who made it, and the checksum of each file.

use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

#[derive(Deserialize)]
pub struct Set {
    /// Its folder, such as `pcst/jmp`.
    pub set: String,
    pub credit: String,
    /// Addresses of archives that hold it, separated by blanks; the makers' own first, where it is known.
    pub origins: String,
}

#[derive(Deserialize)]
pub struct File {
    pub set: String,
    pub name: String,
    /// Of its [content](checksum_of_content). Empty for a file that its makers keep changing, which goes by its name.
    pub sha256: String,
}

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<Vec<T>, csv::Error> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().collect()
}

pub static SETS: LazyLock<Vec<Set>> =
    LazyLock::new(|| parse(include_str!("../../manifest/sets.csv")).expect("a test reads the manifest"));
pub static FILES: LazyLock<Vec<File>> =
    LazyLock::new(|| parse(include_str!("../../manifest/files.csv")).expect("a test reads the manifest"));

pub fn files_of(set: &str) -> impl Iterator<Item = &'static File> {
    FILES.iter().filter(move |file| file.set == set)
}

pub fn checksum(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// `bytes`, unpacked if they are gzipped.
pub fn unpacked(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut plain = Vec::new();
    match bytes {
        [0x1f, 0x8b, ..] => {
            _ = flate2::read::MultiGzDecoder::new(bytes).take(robnet_core::text::MAX_BYTES).read_to_end(&mut plain)?
        }
        _ => plain.extend(bytes),
    }
    Ok(plain)
}

/// The same for files that differ only by gzip or by their line ends, the last included.
pub fn checksum_of_content(bytes: &[u8]) -> io::Result<String> {
    let (plain, mut content) = (unpacked(bytes)?, Vec::new());
    for (at, &byte) in plain.iter().enumerate() {
        match byte {
            b'\r' if plain.get(at + 1) == Some(&b'\n') => {}
            b'\r' => content.push(b'\n'),
            _ => content.push(byte),
        }
    }
    Ok(checksum(&content[..content.iter().rposition(|&byte| byte != b'\n').map_or(0, |last| last + 1)]))
}

impl File {
    /// Whether `data` has it, plain or gzipped, and with no other content under either name.
    pub fn is_in(&self, data: &Path) -> bool {
        let copies: Vec<_> = ["", ".gz"]
            .iter()
            .filter_map(|ending| std::fs::read(data.join(&self.set).join(format!("{}{ending}", self.name))).ok())
            .collect();
        let is_right =
            |bytes: &Vec<u8>| self.sha256.is_empty() || checksum_of_content(bytes).is_ok_and(|sum| sum == self.sha256);
        !copies.is_empty() && copies.iter().all(is_right)
    }
}

/// Whether the folder of `set` has the manifest's files, and no further one of their kind.
pub fn is_authentic(data: &Path, set: &str) -> bool {
    let is_of_kind = |name: &str| {
        files_of(set)
            .any(|file| Path::new(&file.name).extension() == Path::new(name.trim_end_matches(".gz")).extension())
    };
    let names = data.join(set).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter(|name| is_of_kind(&name.to_string_lossy())).count() == files_of(set).count()
        && files_of(set).all(|file| file.is_in(data))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn only_compression_and_line_ends_do_not_count() {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(b"E 1 2\r\nEOF").unwrap();
        let sums = [&b"E 1 2\nEOF\n"[..], &packed.finish().unwrap(), b"E 1 2\rEOF\r", b"E 1 3\nEOF\n"]
            .map(|it| checksum_of_content(it).unwrap());
        assert!(sums[0] == sums[1] && sums[0] == sums[2] && sums[0] != sums[3]);
    }

    #[test]
    fn every_file_has_a_set_with_credit_and_origin() {
        assert!(FILES.iter().all(|file| SETS.iter().any(|set| set.set == file.set)));
        assert!(SETS.iter().all(|set| !set.credit.is_empty()
            && set.origins.starts_with("https://")
            && files_of(&set.set).next().is_some()));
    }
}
