//! The edges of a cut as bits, of which the few that a point uses are found at once.

use super::Point;

const WIDTH: usize = u64::BITS as usize;

/// The words of a bit set that are not zero, each with its number.
pub(crate) struct EdgeSet {
    words: Box<[(usize, u64)]>,
    len: usize,
}

/// All words of the set of these `items` below `count`.
pub(super) fn words_of(count: usize, items: impl Iterator<Item = usize>) -> Vec<u64> {
    let mut words = vec![0; count.div_ceil(WIDTH)];
    items.for_each(|item| words[item / WIDTH] |= 1 << (item % WIDTH));
    words
}

/// The items in numbered `words`, in rising order.
pub(super) fn ones(mut words: impl Iterator<Item = (usize, u64)>) -> impl Iterator<Item = usize> {
    let (mut number, mut word) = (0, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            (number, word) = words.next()?;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(number * WIDTH + bit)
    })
}

impl EdgeSet {
    pub fn of(edge_count: usize, edges: impl Iterator<Item = usize>) -> Self {
        let words = words_of(edge_count, edges).into_iter().enumerate();
        let words: Box<[_]> = words.filter(|&(_, word)| word != 0).collect();
        Self { len: words.iter().map(|(_, word)| word.count_ones() as usize).sum(), words }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        ones(self.words.iter().copied())
    }

    pub fn in_support(&self, point: &Point) -> impl Iterator<Item = usize> {
        ones(self.words.iter().map(|&(number, word)| (number, word & point.support_words[number])))
    }
}
