//! Many short texts in one buffer, at four bytes each beyond their own.

#[derive(Default)]
pub struct Texts {
    joined: String,
    /// Files are smaller than these can count.
    ends: Vec<u32>,
}

impl Texts {
    pub fn with_capacity(bytes: usize, count: usize) -> Self {
        Self {
            joined: String::with_capacity(bytes),
            ends: Vec::with_capacity(count),
        }
    }

    pub fn len(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len() as u32);
    }

    pub fn get(&self, place: usize) -> &str {
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start as usize..self.ends[place] as usize]
    }
}

impl<S: AsRef<str>> FromIterator<S> for Texts {
    fn from_iter<I: IntoIterator<Item = S>>(all: I) -> Self {
        let mut texts = Self::default();
        all.into_iter().for_each(|text| texts.push(text.as_ref()));
        texts
    }
}
