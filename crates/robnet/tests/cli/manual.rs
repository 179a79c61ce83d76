//! The commands and instances in the manual work as printed.

use std::path::{Path, PathBuf};

use crate::{Scratch, project_root, robnet_with_input};

fn pages() -> Vec<PathBuf> {
    let docs = project_root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([project_root().join("README.md")])
        .collect()
}

/// The fenced blocks of `page` that are marked as `language`.
fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(str::to_owned)
        .collect()
}

/// A block marked `sh` runs in a folder that holds only the examples. One that needs more is marked `text`.
#[cfg(unix)]
#[test]
fn every_shell_block_runs() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_robnet")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in pages() {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(project_root().join("examples"), scratch.path("examples")).unwrap();
        for block in blocks(&page, "sh") {
            let block = block.replace("cargo run --release --", "robnet");
            let script: Vec<&str> = block.lines().filter(|line| !line.starts_with("cargo ")).collect();
            let mut shell = std::process::Command::new("bash");
            let output = shell
                .args(["-eo", "pipefail", "-c", &script.join("\n")])
                .env("PATH", &path)
                .current_dir(scratch.0.path())
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}: {block}\n{}",
                page.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn every_instance_is_solved() {
    let mut count = 0;
    for page in pages() {
        for block in blocks(&page, "json")
            .into_iter()
            .filter(|block| block.contains("\"problem\"") && !block.contains("\"status\""))
        {
            assert_eq!(
                robnet_with_input(&["solve", "-", "--json"], &block).json()["status"],
                "optimal",
                "{}",
                page.display()
            );
            count += 1;
        }
    }
    assert!(count >= 5);
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words.replace(|it: char| !it.is_alphanumeric() && !" -_".contains(it), "").replace(' ', "-")
    };
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{}: {link}", page.display());
        }
    }
}
