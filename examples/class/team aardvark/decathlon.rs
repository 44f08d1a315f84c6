// Tabulates what each score becomes after each event's bonuses, then runs over the subsets of cows.
fn main() {
    let text = std::io::read_to_string(std::io::stdin()).unwrap();
    let numbers: Vec<usize> = text
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    let cows = numbers[0];
    let (bonuses, skills) = numbers[2..].split_at(3 * numbers[1]);
    let mut bonuses: Vec<&[usize]> = bonuses.chunks(3).collect();
    bonuses.sort();

    let mut boosted = vec![(0..=40_000).collect::<Vec<u16>>(); cows];
    for bonus in bonuses {
        for score in &mut boosted[bonus[0] - 1] {
            if usize::from(*score) >= bonus[1] {
                *score += bonus[2] as u16;
            }
        }
    }

    let mut best = vec![0_u16; 1 << cows];
    for herd in 1..best.len() {
        let event = herd.count_ones() as usize - 1;
        let (mut left, mut score) = (herd, 0);
        while left > 0 {
            let cow = left.trailing_zeros() as usize;
            left ^= 1 << cow;
            score = score.max(usize::from(best[herd ^ 1 << cow]) + skills[cow * cows + event]);
        }
        best[herd] = boosted[event][score];
    }
    println!("{}", best[best.len() - 1]);
}
