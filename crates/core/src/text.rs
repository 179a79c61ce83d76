//! Turns the bytes of a file, as people save it, into text. Every reader starts here.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::Error;

/// The most bytes an input may have, after decompression.
pub const MAX_BYTES: u64 = 2 << 30;

/// Reads all of `input`, plain or gzipped, as text.
///
/// A byte-order mark decides the encoding. Without one, UTF-16 is recognised by its zero bytes,
/// and what is not valid UTF-8 is taken as Windows-1252. Line ends of a lone CR become LF.
pub fn read(input: impl Read) -> Result<String, Error> {
    Ok(read_noting_guess(input)?.0)
}

/// Like [`read`], and says whether the encoding was only taken to be Windows-1252.
pub fn read_noting_guess(input: impl Read) -> Result<(String, bool), Error> {
    read_at_most(input, MAX_BYTES)
}

fn read_at_most(input: impl Read, limit: u64) -> Result<(String, bool), Error> {
    let too_large = || Error::invalid("input", format_args!("larger than the limit of {} MiB", limit >> 20));
    let mut bytes = Vec::new();
    input.take(limit + 1).read_to_end(&mut bytes).map_err(|error| Error::invalid("input", error))?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let damaged = |error| Error::invalid("input", format_args!("the gzip data is damaged or cut short ({error})"));
        let mut unpacked = Vec::new();
        let mut decoder = MultiGzDecoder::new(&bytes[..]);
        // Past a modest size, count before storing, so that a bomb is refused in little memory.
        let modest = limit / 16;
        if (&mut decoder).take(modest).read_to_end(&mut unpacked).map_err(damaged)? as u64 == modest {
            let rest = io::copy(&mut decoder.take(limit - modest + 1), &mut io::sink()).map_err(damaged)?;
            if modest + rest > limit {
                return Err(too_large());
            }
            unpacked.clear();
            unpacked.reserve_exact((modest + rest) as usize);
            MultiGzDecoder::new(&bytes[..]).read_to_end(&mut unpacked).map_err(damaged)?;
        }
        bytes = unpacked;
    }
    let (text, is_guess) = decode(bytes)?;
    Ok((if text.contains('\n') { text } else { text.replace('\r', "\n") }, is_guess))
}

fn decode(mut bytes: Vec<u8>) -> Result<(String, bool), Error> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, mark)| {
        bytes.drain(..mark);
        encoding
    });
    let unmarked_utf16 = match bytes[..] {
        [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    };
    let mut is_guess = false;
    let text = match marked.or(unmarked_utf16) {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| Error::invalid("input", format_args!("not valid {} text", encoding.name())))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            is_guess = true;
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\0') {
        return Err(Error::invalid("input", "not a text file (it holds zero bytes)"));
    }
    Ok((text, is_guess))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Köln 5\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [&[0xef, 0xbb, 0xbf], text.as_bytes()].concat(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
            b"K\xf6ln 5\n".to_vec(),
            b"K\xf6ln 5\r".to_vec(),
        ] {
            assert_eq!(read(&bytes[..]).unwrap(), text, "{bytes:?}");
            assert_eq!(read(&gzip(&bytes)[..]).unwrap(), text, "gzipped {bytes:?}");
        }
    }

    #[test]
    fn the_size_limit_holds_after_decompression() {
        let limit = 1 << 20;
        let packed = |size| gzip(&vec![b'a'; size]);
        assert_eq!(read_at_most(&packed(limit)[..], limit as u64).unwrap().0.len(), limit);
        let error = read_at_most(&packed(limit + 1)[..], limit as u64).unwrap_err();
        assert_eq!(error.to_string(), "input: larger than the limit of 1 MiB");
    }

    #[test]
    fn damaged_and_binary_files_are_refused() {
        let packed = gzip(b"some text that is cut short");
        assert!(read(&packed[..packed.len() - 9]).unwrap_err().to_string().contains("cut short"));
        assert!(read(&b"PK\x03\x04\0\0"[..]).unwrap_err().to_string().contains("not a text file"));
    }
}
