//! Downloads that retry, and go on where they broke off.

use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::manifest::checksum;
use crate::Failure;

/// Tries in a row that bring no further byte.
const MOST_IDLE_TRIES: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(30);
/// A connection that stalls is dropped after this, and the next one goes on from there.
const LONGEST_STRETCH: Duration = Duration::from_secs(300);

/// What is at `address`; none if the server says that there is nothing. A part stays in `folder` for a later call.
pub fn get(address: &str, folder: &Path) -> Result<Option<Vec<u8>>, Failure> {
    fs::create_dir_all(folder)?;
    let part: PathBuf = folder.join(format!("{}.part", &checksum(address.as_bytes())[..16]));
    let length = || part.metadata().map_or(0, |file| file.len());
    let (mut idle, mut longest) = (0, length());
    loop {
        match attempt(address, &part, length()) {
            Ok(is_there) => {
                let bytes = is_there.then(|| fs::read(&part)).transpose()?;
                let _ = fs::remove_file(&part);
                return Ok(bytes);
            }
            Err(_) if length() > longest => (idle, longest) = (0, length()),
            Err(failure) if idle + 1 == MOST_IDLE_TRIES => return Err(format!("{address}: {failure}").into()),
            Err(_) => {
                std::thread::sleep(FIRST_PAUSE * 4_u32.pow(idle));
                idle += 1;
            }
        }
    }
}

/// Adds to the `held` bytes in `part`. False if there is nothing at `address`.
fn attempt(address: &str, part: &Path, held: u64) -> Result<bool, Failure> {
    let config = ureq::Agent::config_builder().http_status_as_error(false).timeout_connect(Some(PATIENCE));
    let agent =
        config.timeout_recv_response(Some(PATIENCE)).timeout_recv_body(Some(LONGEST_STRETCH)).build().new_agent();
    let request =
        if held > 0 { agent.get(address).header("Range", format!("bytes={held}-")) } else { agent.get(address) };
    let mut response = request.call()?;
    let goes_on = match response.status().as_u16() {
        200 => false,
        206 => true,
        403 | 404 | 410 => return Ok(false),
        416 => return fs::remove_file(part).map_err(Into::into).and(Err("the part on disk does not fit".into())),
        status => return Err(format!("the server answers {status}").into()),
    };
    let mut file = OpenOptions::new().create(true).write(true).append(goes_on).truncate(!goes_on).open(part)?;
    let style = ProgressStyle::with_template("{bytes:>10} of {total_bytes:<10} {wide_msg}")?;
    let progress = response.body().content_length().map_or_else(ProgressBar::no_length, ProgressBar::new);
    let progress = progress.with_style(style).with_message(address.to_owned()).with_finish(ProgressFinish::AndClear);
    io::copy(&mut progress.wrap_read(response.body_mut().as_reader()), &mut file)?;
    Ok(true)
}
