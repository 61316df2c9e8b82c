//! Files that know which run they belong to and whether they are whole.
//!
//! Layout: the line `koopnet VERSION FINGERPRINT`, a CBOR value, and the XXH3 hash of both in 8 bytes.

use crate::error::{Error, Result, refuse, require};
use crate::output::{FORMAT_VERSION, Staging, check_format};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_64_with_seed};

/// Names a config together with the content of the files that it reads.
pub fn fingerprint(config: &str, digest: u64) -> String {
    format!("{:016x}", xxh3_64_with_seed(config.as_bytes(), digest))
}

struct Hashing<'a> {
    out: &'a mut dyn Write,
    hasher: Xxh3,
}

impl Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hasher.update(bytes);
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn stage(
    staging: &mut Staging,
    path: PathBuf,
    fingerprint: &str,
    value: &impl Serialize,
) -> Result<()> {
    staging.add(path, |out| {
        let mut writer = BufWriter::new(Hashing {
            out,
            hasher: Xxh3::new(),
        });
        writeln!(writer, "koopnet {FORMAT_VERSION} {fingerprint}")?;
        ciborium::into_writer(value, &mut writer).map_err(|cause| match cause {
            ciborium::ser::Error::Io(cause) => cause,
            other => io::Error::other(other),
        })?;
        let Hashing { out, hasher } = writer
            .into_inner()
            .map_err(io::IntoInnerError::into_error)?;
        out.write_all(&hasher.digest().to_le_bytes())
    })
}

/// A whole checkpoint of a known version, yet to be decoded.
pub struct Checkpoint<'a> {
    pub version: u32,
    bytes: Vec<u8>,
    body: Range<usize>,
    path: PathBuf,
    remedy: &'a str,
}

impl<'a> Checkpoint<'a> {
    /// It must carry the `expected` fingerprint if one is given. `remedy` ends each complaint.
    pub fn load(path: &Path, expected: Option<&str>, remedy: &'a str) -> Result<Self> {
        let name = path.display();
        let bytes = std::fs::read(path)
            .map_err(|cause| Error::Input(format!("cannot read {name}: {cause}; {remedy}")))?;
        let end = bytes
            .iter()
            .take(100)
            .position(|&byte| byte == b'\n')
            .unwrap_or(0);
        let header = String::from_utf8_lossy(&bytes[..end]);
        let ["koopnet", version, fingerprint] = header.split(' ').collect::<Vec<_>>()[..] else {
            refuse!("{name} is truncated or is no koopnet checkpoint; {remedy}")
        };
        let version = version.parse().unwrap_or(u32::MAX);
        check_format(version, path)?;
        let whole = bytes
            .split_last_chunk()
            .filter(|(body, hash)| body.len() > end && xxh3_64(body) == u64::from_le_bytes(**hash));
        let Some((body, _)) = whole else {
            refuse!("{name} is truncated or damaged; {remedy}")
        };
        require!(
            expected.is_none_or(|ours| ours == fingerprint),
            "{name} is stale or foreign: it was made from another config or other data; {remedy}"
        );
        let body = end + 1..body.len();
        Ok(Self {
            version,
            bytes,
            body,
            path: path.to_owned(),
            remedy,
        })
    }

    pub fn decode<T: DeserializeOwned>(&self) -> Result<T> {
        ciborium::from_reader(&self.bytes[self.body.clone()]).map_err(|cause| {
            Error::Input(format!(
                "{} is not what it should be ({cause}); {}",
                self.path.display(),
                self.remedy
            ))
        })
    }
}
