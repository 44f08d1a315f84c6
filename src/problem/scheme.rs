//! How the results of tests add up to a score.

/// The groups of a problem. They may nest, and may share tests.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scheme {
    /// In the order of reports.
    pub groups: Vec<Group>,
    /// The submission's score.
    pub total: Group,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Group {
    pub name: String,
    pub members: Vec<Member>,
    pub aggregation: Aggregation,
    /// Indices of the groups that must be passed for this one to score.
    pub depends_on: Vec<usize>,
    pub acceptance: Acceptance,
    /// Members after the first rejected one do not count.
    pub stop_at_rejection: bool,
    /// The group scores nothing unless it is passed.
    pub all_or_nothing: bool,
    /// The score of a rejected test.
    pub rejection_score: f64,
    /// The best score, where the package states it; otherwise it follows from the members.
    pub max_score: Option<f64>,
    /// Whether checkers may score the tests of this group.
    pub checker_scores: CheckerScores,
    pub rounding: Rounding,
    /// If present, the problem's grader is run with these, and decides the score and the pass.
    pub grader_flags: Option<Vec<String>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Member {
    /// A test, and what it scores when accepted.
    Test {
        index: usize,
        points: f64,
    },
    Group(usize),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Aggregation {
    #[default]
    Sum,
    Min,
    Max,
    Average,
    /// The group's best score (that of its least member) times each member's share of its own.
    Product,
}

/// Which members must be passed for the group to be. Partial credit passes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Acceptance {
    #[default]
    All,
    /// As `All`, but partial credit does not pass.
    AllInFull,
    Any,
    Always,
}

/// How a share of a test's points becomes whole points.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Rounding {
    #[default]
    Never,
    Down,
    Up,
}

/// What a checker's own score for a test may be. Any other is a judge error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum CheckerScores {
    /// At most the test's points; less is partial credit.
    #[default]
    Bounded,
    /// Any number, which replaces the test's points; the test stays accepted.
    Unbounded,
    /// As `Unbounded`, and every accepted test must have one.
    Required,
    Forbidden,
}

impl Group {
    /// `points` shared evenly among `tests`.
    pub fn sum(name: impl Into<String>, points: f64, tests: &[usize]) -> Self {
        Self {
            max_score: Some(points),
            ..Self::of(
                name,
                Aggregation::Sum,
                points / tests.len().max(1) as f64,
                tests,
            )
        }
    }

    /// `points`, of which the worst of `tests` decides the share.
    pub fn min(name: impl Into<String>, points: f64, tests: &[usize]) -> Self {
        Self::of(name, Aggregation::Min, points, tests)
    }

    fn of(name: impl Into<String>, aggregation: Aggregation, points: f64, tests: &[usize]) -> Self {
        Self {
            name: name.into(),
            members: tests
                .iter()
                .map(|&index| Member::Test { index, points })
                .collect(),
            aggregation,
            ..Self::default()
        }
    }

    /// The groups whose results this one needs.
    fn prerequisites(&self) -> impl Iterator<Item = usize> {
        let nested = self.members.iter().filter_map(|member| match member {
            Member::Group(index) => Some(*index),
            Member::Test { .. } => None,
        });
        nested.chain(self.depends_on.iter().copied())
    }
}

impl Scheme {
    /// The scheme whose score is the sum of `groups`.
    pub fn sum_of(groups: Vec<Group>) -> Self {
        let members = (0..groups.len()).map(Member::Group).collect();
        Self {
            groups,
            total: Group {
                members,
                ..Group::default()
            },
        }
    }

    /// The groups' indices, each after all that it needs, or a message that names a cycle.
    pub fn evaluation_order(&self) -> Result<Vec<usize>, String> {
        let mut order = Vec::new();
        let mut placed = vec![false; self.groups.len()];
        let mut entered = placed.clone();
        for start in 0..self.groups.len() {
            let mut path = vec![(start, self.groups[start].prerequisites())];
            while let Some((group, prerequisites)) = path.last_mut() {
                let group = *group;
                entered[group] = true;
                match prerequisites.find(|&next| !placed[next]) {
                    Some(next) if entered[next] => {
                        let cycle = path
                            .iter()
                            .map(|step| step.0)
                            .skip_while(|&step| step != next);
                        let names: Vec<&str> = cycle
                            .chain([next])
                            .map(|step| &*self.groups[step].name)
                            .collect();
                        return Err(format!(
                            "groups depend on each other in a cycle: {}; remove one of these dependencies",
                            names.join(" → ")
                        ));
                    }
                    Some(next) => path.push((next, self.groups[next].prerequisites())),
                    None => {
                        if !std::mem::replace(&mut placed[group], true) {
                            order.push(group);
                        }
                        path.pop();
                    }
                }
            }
        }
        Ok(order)
    }

    /// For each of `test_count` tests, the names of the groups that it is in.
    pub fn groups_of_each(&self, test_count: usize) -> Vec<Vec<&str>> {
        let mut names = vec![Vec::new(); test_count];
        for group in &self.groups {
            for test in self.tests_in(group) {
                names[test].push(group.name.as_str());
            }
        }
        names
    }

    /// The indices of the tests in `group` and the groups within it.
    pub fn tests_in(&self, group: &Group) -> Vec<usize> {
        let of_member = |member: &Member| match *member {
            Member::Test { index, .. } => vec![index],
            Member::Group(index) => self.tests_in(&self.groups[index]),
        };
        group.members.iter().flat_map(of_member).collect()
    }
}
