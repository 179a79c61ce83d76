//! `cargo xtask data`, against a folder, a repository and a server of the test's own.

use std::fs;
use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::sync::mpsc;

use sha2::{Digest, Sha256};
use tempfile::{TempDir, tempdir};

use crate::{read, run};

const CONTENT: &str = "SECTION Graph\nNodes 1\nEND\nEOF";

/// A folder with a manifest of one file, `stp/toy/one.stp`.
fn scratch() -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("files.csv"),
        format!("set,name,sha256\nstp/toy,one.stp,{:x}\n", Sha256::digest(CONTENT)),
    )
    .unwrap();
    folder
}

fn bring(folder: &Path, from: &str, code: i32) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(["data", "--manifest", "files.csv", "--from", from]).env("NO_PROXY", "127.0.0.1").current_dir(folder);
    run(command, code)
}

/// Serves `body` at `path`. The first answer is an error and the second breaks off. Each request's offset is passed on.
fn flaky_server(path: &'static str, body: Vec<u8>) -> (String, mpsc::Receiver<usize>) {
    let (listener, (sender, offsets)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let mut served = 0;
        for mut stream in listener.incoming().map(Result::unwrap) {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            let from = head
                .iter()
                .find_map(|line| line.to_lowercase().strip_prefix("range: bytes=")?.trim_end_matches('-').parse().ok())
                .unwrap_or(0);
            let is_known = head[0].split(' ').nth(1) == Some(path);
            served += usize::from(is_known);
            let (status, rest, sent) = match served {
                _ if !is_known => ("404 Not Found", &[][..], 0),
                1 => ("503 Busy", &[][..], 0),
                2 => ("200 OK", &body[..], 10),
                _ => ("206 Partial Content", &body[from..], body.len() - from),
            };
            is_known.then(|| sender.send(from));
            write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", rest.len()).unwrap();
            stream.write_all(&rest[..sent]).unwrap();
        }
    });
    (address, offsets)
}

#[test]
fn a_download_is_retried_and_goes_on_where_it_broke_off() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("any/name.txt", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(CONTENT.as_bytes()).unwrap();
    for (path, body, ending) in
        [("/stp/toy/one.stp", CONTENT.into(), ""), ("/all.zip", archive.finish().unwrap().into_inner(), "/all.zip")]
    {
        let (folder, (address, offsets)) = (scratch(), flaky_server(path, body));
        assert!(bring(folder.path(), &format!("{address}{ending}"), 0).contains("1 files brought"));
        assert!(bring(folder.path(), &address, 0).contains("0 files brought, 1 were there"));
        assert_eq!(
            (read(folder.path().join("data/stp/toy/one.stp")).as_str(), offsets.try_iter().collect::<Vec<_>>()),
            (CONTENT, vec![0, 0, 10])
        );
    }
}

#[test]
fn only_the_right_content_is_taken_and_no_other_file_is_lost() {
    let folder = scratch();
    let [source, set] = ["source", "data/stp/toy"].map(|name| folder.path().join(name));
    [&source, &set].iter().for_each(|path| fs::create_dir_all(path).unwrap());
    fs::write(source.join("one.stp"), "another graph").unwrap();
    fs::write(set.join("one.stp"), "the user's own").unwrap();
    assert!(bring(folder.path(), "source", 1).contains("not found with the right checksum: 1 of stp/toy"));

    let windows = CONTENT.replace('\n', "\r\n");
    fs::write(source.join("ONE.STP.txt"), &windows).unwrap();
    for step in ["init -q", "add .", "-c user.name=test -c user.email=test@example.invalid commit -qm files"] {
        assert!(Command::new("git").args(step.split(' ')).current_dir(&source).status().unwrap().success());
    }
    bring(folder.path(), &format!("file://{}", source.display()), 0);
    let displaced = folder.path().join("data/displaced/stp/toy").read_dir().unwrap().next().unwrap().unwrap().path();
    assert_eq!([read(set.join("one.stp")).replace("\r\n", "\n"), read(displaced)], [CONTENT, "the user's own"]);
}
