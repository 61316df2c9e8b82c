//! LZF, the quick compression of h5py.

/// `None` if the data are damaged, or unpack to over `most` bytes.
///
/// A byte below 32 is followed by that many literal bytes and one more. Any other holds the length of a repeat in its
/// top three bits, with 7 for one that goes on in the next byte, and the high bits of its distance in the rest.
pub fn unpack(mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    while let Some(&control) = packed.split_off_first() {
        let control = usize::from(control);
        if control < 32 {
            plain.extend_from_slice(packed.split_off(..=control)?);
        } else {
            let mut length = control >> 5;
            if length == 7 {
                length += usize::from(*packed.split_off_first()?);
            }
            let distance = ((control & 31) << 8) + usize::from(*packed.split_off_first()?) + 1;
            let start = plain.len().checked_sub(distance)?;
            // A repeat may reach into itself.
            for place in start..start + length + 2 {
                plain.push(plain[place]);
            }
        }
        if plain.len() > most {
            return None;
        }
    }
    Some(plain)
}

#[cfg(test)]
mod tests {
    use super::unpack;

    #[test]
    fn literals_and_repeats_unpack_and_damage_does_not() {
        let packed = [1, b'a', b'b', 0xe0, 1, 1, 0, b'c'];
        assert_eq!(unpack(&packed, 100).unwrap(), b"ababababababc");
        assert!(
            unpack(&packed, 12).is_none()
                && unpack(&packed[..5], 100).is_none()
                && unpack(&[0x20, 0], 100).is_none()
        );
    }
}
