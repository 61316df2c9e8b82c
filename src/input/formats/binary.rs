//! Numbers as binary formats store them.

use std::io::Read;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy)]
pub struct Encoding {
    kind: Kind,
    pub size: usize,
    is_big_endian: bool,
}

impl Encoding {
    /// `None` for a size that no such number has, or that a double cannot stand for.
    pub fn new(kind: Kind, size: usize, is_big_endian: bool) -> Option<Self> {
        let is_known = matches!(size, 2 | 4 | 8) || (size == 1 && kind != Kind::Float);
        is_known.then_some(Self {
            kind,
            size,
            is_big_endian,
        })
    }

    /// From [`Self::size`] bytes.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> f64 {
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian {
            bytes.iter().fold(0, join)
        } else {
            bytes.iter().rev().fold(0, join)
        };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
            (Kind::Unsigned, _) => bits as f64,
        }
    }

    /// So many numbers, with no copy of their bytes.
    pub fn read(self, stream: &mut impl Read, count: usize) -> std::io::Result<Vec<f64>> {
        const AT_ONCE: usize = 8192;
        let mut numbers = Vec::with_capacity(count);
        let mut buffer = vec![0; AT_ONCE.min(count) * self.size];
        while numbers.len() < count {
            let bytes = &mut buffer[..AT_ONCE.min(count - numbers.len()) * self.size];
            stream.read_exact(bytes)?;
            numbers.extend(bytes.chunks(self.size).map(|bytes| self.decode(bytes)));
        }
        Ok(numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_decodes_in_both_orders() {
        let cases: [(Kind, &[u8], f64); 6] = [
            (Kind::Float, &[0xc1, 0x00], -2.5),
            (Kind::Float, &0.75f32.to_be_bytes(), 0.75),
            (Kind::Float, &1e300f64.to_be_bytes(), 1e300),
            (Kind::Signed, &(-300i16).to_be_bytes(), -300.0),
            (Kind::Signed, &(-5i64).to_be_bytes(), -5.0),
            (Kind::Unsigned, &[200], 200.0),
        ];
        for (kind, bytes, value) in cases {
            let reversed: Vec<u8> = bytes.iter().rev().copied().collect();
            assert_eq!(
                Encoding::new(kind, bytes.len(), true)
                    .unwrap()
                    .decode(bytes),
                value
            );
            assert_eq!(
                Encoding::new(kind, bytes.len(), false)
                    .unwrap()
                    .decode(&reversed),
                value
            );
        }
    }
}
