//! Reads enough of a Java source to name its file and to find the class to run.

#[derive(Debug, Default, PartialEq)]
pub(super) struct Outline {
    /// With a dot at its end, unless it is empty.
    pub package: String,
    /// The classes that it declares outside any other.
    pub classes: Vec<String>,
    /// The file must be named after it.
    pub public_class: Option<String>,
    /// The binary names of the classes that have a `main` method. A classic one comes before one
    /// that only Java 25 can start, and then the public class comes first.
    pub main_classes: Vec<String>,
}

/// Words and single punctuation marks, without comments and literals.
fn tokens(mut source: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    std::iter::from_fn(move || {
        loop {
            source = source.trim_start();
            let skipped = [
                ("//", "\n"),
                ("/*", "*/"),
                ("\"\"\"", "\"\"\""),
                ("\"", "\""),
                ("'", "'"),
            ];
            let Some((opening, closing)) =
                skipped.into_iter().find(|pair| source.starts_with(pair.0))
            else {
                break;
            };
            source = &source[opening.len()..];
            while !source.starts_with(closing) {
                let mut rest = source.chars();
                if rest.next()? == '\\' && !opening.starts_with('/') {
                    rest.next();
                }
                source = rest.as_str();
            }
            source = &source[closing.len()..];
        }
        let first = source.chars().next()?;
        let length = if is_word(first) {
            source.find(|c| !is_word(c)).unwrap_or(source.len())
        } else {
            first.len_utf8()
        };
        let (token, rest) = source.split_at(length);
        source = rest;
        Some(token)
    })
}

pub(super) fn outline(source: &str) -> Outline {
    const DEEPEST_MAIN: usize = 16;
    let tokens: Vec<&str> = tokens(source).collect();
    let mut outline = Outline::default();
    let (mut package, mut mains) = (String::new(), Vec::new());
    // For each open brace, the class whose body it is.
    let mut scopes: Vec<Option<&str>> = Vec::new();
    let (mut declared, mut is_public, mut is_static, mut parentheses) =
        (None, false, false, 0usize);
    for (index, &token) in tokens.iter().enumerate() {
        let after = &tokens[index + 1..];
        match token {
            "(" => parentheses += 1,
            ")" => parentheses = parentheses.saturating_sub(1),
            // Annotations' arguments and lambdas declare nothing that can be run.
            _ if parentheses > 0 => {}
            "package" if package.is_empty() => {
                package = after
                    .iter()
                    .copied()
                    .take_while(|&token| token != ";")
                    .chain(["."])
                    .collect();
            }
            "public" => is_public = true,
            "static" => is_static = true,
            "class" | "interface" | "enum" | "record"
                if declared.is_none() && (index == 0 || tokens[index - 1] != ".") =>
            {
                declared = after.first().copied();
                outline
                    .classes
                    .extend(declared.filter(|_| scopes.is_empty()).map(str::to_owned));
                if is_public && scopes.is_empty() && outline.public_class.is_none() {
                    outline.public_class = declared.map(str::to_owned);
                }
            }
            // A source with methods outside any class is one class, which is named after its file.
            "void" if after.starts_with(&["main", "("]) && scopes.is_empty() => {
                return Outline::default();
            }
            "void" if after.starts_with(&["main", "("]) && scopes.len() <= DEEPEST_MAIN => {
                let takes_strings = after
                    .iter()
                    .take(12)
                    .take_while(|&&token| token != ")")
                    .any(|&token| token == "String");
                if let Some(path) = scopes
                    .iter()
                    .copied()
                    .collect::<Option<Vec<_>>>()
                    .filter(|path| !path.is_empty())
                {
                    let name = format!("{package}{}", path.join("$"));
                    let is_public_class = outline.public_class.as_deref() == Some(path[0]);
                    mains.push((!(is_static && takes_strings), !is_public_class, name));
                }
            }
            "{" | "}" | ";" => {
                match token {
                    "{" => scopes.push(declared),
                    "}" => drop(scopes.pop()),
                    _ => {}
                }
                (declared, is_public, is_static) = (None, false, false);
            }
            _ => {}
        }
    }
    mains.sort_by_key(|main| (main.0, main.1));
    outline.main_classes = mains.into_iter().map(|main| main.2).collect();
    outline.package = package;
    outline
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const MAIN: &str = "public static void main(String[] a) {}";

    #[test]
    fn the_class_to_run_is_found_wherever_it_is() {
        for (source, public, main) in [
            (format!("class Año {{ {MAIN} }}"), None, "Año"),
            (
                format!("package a.b;\npublic final class X {{ {MAIN} }}"),
                Some("X"),
                "a.b.X",
            ),
            (
                format!("class T {{ {MAIN} }} public class X {{ {MAIN} }}"),
                Some("X"),
                "X",
            ),
            (
                format!("public class X {{ void main() {{}} }} class Y {{ {MAIN} }}"),
                Some("X"),
                "Y",
            ),
            (
                "class H {} class X { void main() {} }".to_owned(),
                None,
                "X",
            ),
            (
                format!("class X {{ public static class Y {{ {MAIN} }} }}"),
                None,
                "X$Y",
            ),
            (
                format!("public @A({{\"a\"}}) class X {{ Object o = X.class; {MAIN} }}"),
                Some("X"),
                "X",
            ),
            (
                format!(
                    "// public class A\n/* }} */ class X {{ String s = \"\\\"}}\"; char c = '{{'; {MAIN} }}"
                ),
                None,
                "X",
            ),
        ] {
            let outline = outline(&source);
            assert_eq!(
                (outline.public_class.as_deref(), &*outline.main_classes[0]),
                (public, main),
                "{source}"
            );
        }
    }

    #[test]
    fn a_source_without_a_class_is_left_under_its_files_name() {
        assert_eq!(
            outline(&format!("public class H {{ {MAIN} }} void main() {{}}")),
            Outline::default()
        );
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn comments_change_nothing_and_junk_is_survived(junk in "(public |class |void main\\(|package |[{}();\"'\\\\ñA ]){0,20}") {
            let plain = format!("public class X {{ {MAIN} }}");
            prop_assert_eq!(outline(&format!("/* {junk} */ // {junk}\n{plain}")), outline(&plain));
            outline(&junk);
        }
    }
}
