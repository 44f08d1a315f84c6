//! What must hold for every bundled problem.

use proptest::prelude::*;
use proptest::sample::Index;

use super::testing::{lines, seeded, words};
use super::*;

fn is_valid(builtin: &Builtin, input: &str) -> bool {
    (builtin.validate)(input.as_bytes(), &[]).is_ok()
}

/// How many numbers there are, then their sum.
fn bulk(input: &str) -> (usize, u64) {
    let numbers = words(input)
        .into_iter()
        .map(|word| word.parse::<u64>().unwrap());
    (numbers.len(), numbers.sum())
}

#[test]
fn the_solver_names_the_line_and_the_cause() {
    let akcija = find("akcija").unwrap();
    for (input, message) in [
        (
            "",
            "line 1: expected a number for n, found the end of the input",
        ),
        ("2 1\n5 1\n5 7\n", "line 3: d is 7, but must be from 1 to 2"),
        (
            "1 1\n-5 1\n",
            "line 2: w is -5, but must be from 1 to 1000000000",
        ),
        (
            "1 1\n5 4294967297\n",
            "line 2: d is 4294967297, but must be from 1 to 1",
        ),
        (
            "1 1\n5x\x1b 1\n",
            r"line 2: expected a number for w, found `5x\x1b`",
        ),
        (
            "1 1\n5 1\n\n9\n",
            "line 4: expected the end of the input, found `9`",
        ),
        (
            "1\n3\n5 1\n",
            "line 2: k is 3, but only 2 sets are obtainable",
        ),
    ] {
        let error = (akcija.solve)(input.as_bytes()).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn only_the_validator_minds_the_layout() {
    let akcija = find("akcija").unwrap();
    for (input, message) in [
        (
            "1 1\n5 1",
            "line 2: expected a line end, found the end of the input",
        ),
        ("1 1\r\n5 1\r\n", r"line 1: expected a line end, found `\r`"),
        ("1 1 \n5 1\n", "line 1: expected a line end, found a space"),
        (
            "1  1\n5 1\n",
            "line 1: expected a number for k, found a space",
        ),
        (
            "1\n1\n5 1\n",
            "line 1: expected a space and k, found a line end",
        ),
        (
            "1 1\n05 1\n",
            "line 2: w is 05, but must have no leading zero",
        ),
        (
            "1 1\n5 1\n\n",
            "line 3: expected the end of the input, found a line end",
        ),
    ] {
        assert_eq!(akcija.solved(input), lines("1 5"));
        let error = (akcija.validate)(input.as_bytes(), &[]).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn bad_arguments_are_explained() {
    let akcija = find("akcija").unwrap();
    for (args, message) in [
        ("1", "expected SEED SIZE [key=value ...]"),
        ("1 -2", "SEED and SIZE must be whole numbers, found `1 -2`"),
        ("1 2 k", "expected key=value, found `k`"),
        ("1 2 k=1 k=2", "`k` is given twice"),
        ("1 2 k=0", "k is `0`, but must be from 1 to 2000"),
        (
            "1 2 n=3",
            "unknown option `n`; the options are costs, deadlines, k",
        ),
        (
            "1 2 costs=x",
            "costs is `x`, but must be one of equal, tiny, small, wide, huge",
        ),
    ] {
        let error = (akcija.generate)(&words(args)).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
    for builtin in ALL {
        let input = builtin.generated("1 1");
        assert!((builtin.validate)(input.as_bytes(), &words("colour=red")).is_err());
    }
}

#[test]
fn the_largest_inputs_are_valid_and_have_few_simpler_ones() {
    for builtin in ALL {
        let input = builtin.generated(&format!("{0} {0}", u64::MAX));
        assert!(is_valid(builtin, &input), "{}", builtin.name);
        assert!((1..500).contains(&(builtin.shrink)(input.as_bytes()).len()));
    }
}

#[test]
fn shrinking_an_input_that_always_fails_leaves_almost_nothing() {
    for builtin in ALL {
        let mut input = builtin.generated("7 12");
        let simpler = |input: &str| {
            let candidates = (builtin.shrink)(input.as_bytes());
            candidates.into_iter().find(|text| is_valid(builtin, text))
        };
        while let Some(next) = simpler(&input) {
            input = next;
        }
        let (count, sum) = bulk(&input);
        assert!(count <= 6 && sum <= 6, "{}: {input}", builtin.name);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn generated_inputs_are_valid(seed: u64, size in 0..40) {
        for builtin in ALL {
            let input = builtin.generated(&format!("{seed} {size}"));
            prop_assert!(is_valid(builtin, &input), "{}: {input}", builtin.name);
        }
    }

    #[test]
    fn every_candidate_is_strictly_simpler(seed: u64, size in 1..5) {
        for builtin in ALL {
            let input = builtin.generated(&format!("{seed} {size}"));
            for candidate in (builtin.shrink)(input.as_bytes()) {
                prop_assert!(bulk(&candidate) < bulk(&input), "{input}became\n{candidate}");
            }
        }
    }

    #[test]
    fn a_damaged_input_is_answered_or_refused_by_all_alike(
        seed: u64,
        place: Index,
        cut in 0..4_usize,
        junk in prop_oneof![
            any::<[u8; 2]>().prop_map(Vec::from),
            "[0-9 \n+-]{0,3}|[0-9]{30}".prop_map(String::into_bytes),
        ],
    ) {
        for builtin in ALL {
            let mut input = builtin.generated(&format!("{seed} 3")).into_bytes();
            let start = place.index(input.len());
            input.splice(start..input.len().min(start + cut), junk.clone());
            let solved = (builtin.solve)(&input);
            prop_assert!(solved.is_ok() || (builtin.validate)(&input, &[]).is_err());
            prop_assert!(solved.is_ok() || (builtin.shrink)(&input).is_empty());
            if let Some(check) = builtin.check {
                let answer = solved.clone().unwrap_or_default().into_bytes();
                let expected = solved.map_or_else(|e| Ruling::bad_input(&e), |_| Ruling::Accepted);
                prop_assert_eq!(check(&input, &mut &answer[..], &answer)?, expected);
            }
        }
    }

    #[test]
    fn junk_is_wrong_as_an_output_and_a_judge_error_as_an_answer(seed: u64, junk: Vec<u8>) {
        for (builtin, check) in ALL.iter().filter_map(|builtin| Some((builtin, builtin.check?))) {
            let input = builtin.generated(&format!("{seed} 4"));
            let answer = builtin.solved(&input).into_bytes();
            let as_output = check(input.as_bytes(), &mut &junk[..], &answer)?;
            prop_assert!(matches!(as_output, Ruling::Wrong(_)));
            let as_answer = check(input.as_bytes(), &mut &answer[..], &junk)?;
            prop_assert!(matches!(as_answer, Ruling::Failed(_)));
        }
    }
}
