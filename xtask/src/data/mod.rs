//! `cargo xtask data`: brings the public files.
//!
//! Files are recognised by their checksums, so it does not matter how an archive or a repository names or arranges them.

mod download;
pub mod manifest;

use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use robnet_core::{Error, check};

use self::manifest::{File, checksum_of_content, unpacked};
use crate::Failure;
use crate::report::save;
use crate::study::sorted_entries;

/// Archives within archives are opened to this depth.
const DEEPEST: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// Sets such as `pcst/jmp`, or folders of them such as `pcst` [default: all]
    #[arg(value_name = "SET")]
    sets: Vec<String>,
    /// A folder, an archive, a git repository, or a mirror laid out like the data folder [default: each set's origins]
    #[arg(long, value_name = "ADDRESS")]
    from: Option<String>,
    /// Where the files go; `bench --data` takes this folder
    #[arg(long, visible_alias = "out", value_name = "DIR", default_value = "data")]
    data: PathBuf,
    /// List the sets with their makers and origins, and say what the folder has
    #[arg(long)]
    list: bool,
    /// Another list of files, with the columns `set`, `name` and `sha256`
    #[arg(long, value_name = "CSV", requires = "from")]
    manifest: Option<PathBuf>,
}

/// The files that are still wanted.
struct Wanted<'a> {
    files: Vec<&'a File>,
    data: &'a Path,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let own: Option<Vec<File>> = args
        .manifest
        .as_ref()
        .map(|path| Ok::<_, Failure>(manifest::parse(&fs::read_to_string(path)?)?))
        .transpose()?;
    let all = own.as_ref().unwrap_or(&manifest::FILES);
    let is_in = |file: &File, set: &String| Path::new(&file.set).starts_with(set);
    if let Some(set) = args.sets.iter().find(|set| !all.iter().any(|file| is_in(file, set))) {
        return Err(Error::invalid(
            "SET",
            check::unknown_word("set", set, all.iter().map(|file| file.set.as_str()).dedup()),
        )
        .into());
    }
    let chosen =
        all.iter().filter(|file| args.sets.is_empty() || args.sets.iter().any(|set| is_in(file, set))).collect_vec();
    let mut wanted =
        Wanted { files: chosen.iter().copied().filter(|file| !file.is_in(&args.data)).collect(), data: &args.data };
    if args.list {
        for set in manifest::SETS.iter().filter(|set| chosen.iter().any(|file| file.set == set.set)) {
            let count = |files: &[&File]| files.iter().filter(|file| file.set == set.set).count();
            println!(
                "{}: {} of {} files; {}; {}",
                set.set,
                count(&chosen) - count(&wanted.files),
                count(&chosen),
                set.credit,
                set.origins
            );
        }
        return Ok(());
    }
    let held = chosen.len() - wanted.files.len();
    match &args.from {
        Some(address) if !wanted.files.is_empty() => wanted.take_from(address)?,
        Some(_) => {}
        None => wanted.take_from_origins(),
    }
    let _ = fs::remove_dir(wanted.parts());
    println!("{}: {} files brought, {held} were there", args.data.display(), chosen.len() - held - wanted.files.len());
    let missing = wanted
        .files
        .iter()
        .map(|file| &file.set)
        .dedup_with_count()
        .map(|(count, set)| format!("{count} of {set}"))
        .join(", ");
    if missing.is_empty() { Ok(()) } else { Err(format!("not found with the right checksum: {missing}").into()) }
}

fn is_archive(name: &str) -> bool {
    [".zip", ".tgz", ".tar.gz", ".tar"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

impl Wanted<'_> {
    fn parts(&self) -> PathBuf {
        self.data.join(".parts")
    }

    /// One address that fails does not stop the others.
    fn take_from_origins(&mut self) {
        let mut tried = Vec::new();
        for set in manifest::SETS.iter() {
            for address in set.origins.split(' ') {
                if self.files.iter().any(|file| file.set == set.set) && !tried.contains(&address) {
                    tried.push(address);
                    eprintln!("{}: {address}", set.set);
                    self.take_from(address).unwrap_or_else(|failure| eprintln!("warning: {failure}"));
                }
            }
        }
    }

    fn take_from(&mut self, address: &str) -> Result<(), Failure> {
        let (path, is_web) = (Path::new(address), address.starts_with("http://") || address.starts_with("https://"));
        let is_bare_repository = path.join("HEAD").is_file() && path.join("objects").is_dir();
        if is_web && is_archive(address) {
            let bytes =
                download::get(address, &self.parts())?.ok_or_else(|| format!("{address}: there is nothing here"))?;
            self.offer(address, &bytes, 0)
        } else if path.exists() && !is_bare_repository {
            self.search(path)
        } else if is_web && !address.trim_end_matches('/').ends_with(".git") {
            self.take_from_mirror(address.trim_end_matches('/'))
        } else if is_bare_repository || address.contains(':') {
            let clone = tempfile::tempdir()?;
            let cloned = Command::new("git")
                .args(["clone", "--quiet", "--depth=1", "--no-local", "--", address])
                .arg(clone.path())
                .status();
            if !cloned.map_err(|error| format!("git: {error}"))?.success() {
                return Err(format!("{address} could not be cloned").into());
            }
            self.search(clone.path())
        } else {
            Err(Error::invalid("--from", format_args!("`{address}` is no folder, archive or address")).into())
        }
    }

    fn take_from_mirror(&mut self, base: &str) -> Result<(), Failure> {
        for file in self.files.clone() {
            for name in [file.name.clone(), format!("{}.gz", file.name)] {
                if let Some(bytes) = download::get(&format!("{base}/{}/{name}", file.set), &self.parts())? {
                    self.offer(&name, &bytes, 0)?;
                    break;
                }
            }
        }
        Ok(())
    }

    fn search(&mut self, path: &Path) -> Result<(), Failure> {
        if path.is_file() {
            return self.offer(&path.to_string_lossy(), &fs::read(path)?, 0);
        }
        let entries = sorted_entries(path)?
            .into_iter()
            .filter(|entry| !entry.ends_with(".git") && (entry.is_file() || entry.is_dir() && !entry.is_symlink()));
        entries.into_iter().try_for_each(|entry| if self.files.is_empty() { Ok(()) } else { self.search(&entry) })
    }

    /// Keeps `bytes` if they are a wanted file, or the wanted files in them if they are an archive.
    fn offer(&mut self, name: &str, bytes: &[u8], depth: usize) -> Result<(), Failure> {
        if is_archive(name) && depth < DEEPEST {
            return self.open(bytes, depth).or_else(|failure| match depth {
                0 => Err(format!("{name}: {failure}").into()),
                _ => Ok(()),
            });
        }
        let Ok(sum) = checksum_of_content(bytes) else { return Ok(()) };
        let is_it = |file: &&File| {
            if file.sha256.is_empty() {
                Path::new(name.trim_end_matches(".gz")).ends_with(&file.name)
            } else {
                file.sha256 == sum
            }
        };
        for file in self.files.extract_if(.., |file| is_it(file)).collect_vec() {
            let (folder, gzipped) = (self.data.join(&file.set), format!("{}.gz", file.name));
            fs::create_dir_all(&folder)?;
            // What has the name and not the content may be the user's own work.
            for other in [&file.name, &gzipped].into_iter().filter(|other| folder.join(other).exists()) {
                let aside = self.data.join("displaced").join(&file.set);
                fs::create_dir_all(&aside)?;
                let place = aside.join(format!("{}-{other}", &manifest::checksum(&fs::read(folder.join(other))?)[..8]));
                fs::rename(folder.join(other), &place)?;
                eprintln!("warning: {}/{other} was another file, and is now {}", file.set, place.display());
            }
            save(&folder.join(if bytes.starts_with(&[0x1f, 0x8b]) { &gzipped } else { &file.name }), bytes)?;
        }
        Ok(())
    }

    fn open(&mut self, archive: &[u8], depth: usize) -> Result<(), Failure> {
        let mut offer = |name: String, entry: &mut dyn Read| {
            let mut bytes = Vec::new();
            entry.take(robnet_core::text::MAX_BYTES).read_to_end(&mut bytes)?;
            self.offer(&name, &bytes, depth + 1)
        };
        if archive.starts_with(b"PK") {
            let mut zip = zip::ZipArchive::new(Cursor::new(archive))?;
            return (0..zip.len()).try_for_each(|index| {
                zip.by_index(index).map_err(Into::into).and_then(|mut it| offer(it.name().to_owned(), &mut it))
            });
        }
        for entry in tar::Archive::new(&unpacked(archive)?[..]).entries()? {
            let mut entry = entry?;
            offer(entry.path()?.to_string_lossy().into_owned(), &mut entry)?;
        }
        Ok(())
    }
}
