//! Divides the work of `verify` among several machines.

use std::str::FromStr;

/// One of several equal parts of the work. Pieces are dealt out in turn, in a fixed order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
    dealt: usize,
}

impl Shard {
    pub const WHOLE: Self = Self {
        index: 0,
        count: 1,
        dealt: 0,
    };

    pub(super) fn is_whole(self) -> bool {
        self.count == 1
    }

    pub(super) fn takes_next(&mut self) -> bool {
        self.dealt += 1;
        (self.dealt - 1) % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.split_once('/').and_then(|(index, count)| {
            index
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .zip(count.parse().ok())
        });
        let (index, count) = parts
            .filter(|(index, count)| index < count)
            .ok_or("write I/N, with I from 1 to N, such as 2/4")?;
        Ok(Self {
            index,
            count,
            dealt: 0,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    proptest::proptest! {
        #![proptest_config(crate::seeded(32))]
        #[test]
        fn each_piece_goes_to_exactly_one_shard(count in 1..9usize) {
            let parse = |index| format!("{index}/{count}").parse::<Shard>();
            assert!(parse(0).is_err() && parse(count + 1).is_err());
            let mut shards: Vec<Shard> = (1..=count).map(|index| parse(index).unwrap()).collect();
            for _ in 0..20 {
                assert_eq!(shards.iter_mut().map(Shard::takes_next).filter(|&takes| takes).count(), 1);
            }
        }
    }
}
