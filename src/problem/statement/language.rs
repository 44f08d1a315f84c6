//! The human language that a statement is written in.

/// The code of each, its name in English, and its name in itself.
const KNOWN: &str = "ar arabic العربية|az azerbaijani Azərbaycanca|be belarusian Беларуская|\
    bg bulgarian Български|bn bengali বাংলা|bs bosnian Bosanski|ca catalan Català|cs czech Čeština|\
    da danish Dansk|de german Deutsch|el greek Ελληνικά|en english English|es spanish Español|\
    et estonian Eesti|fa persian فارسی|fi finnish Suomi|fr french Français|he hebrew עברית|\
    hi hindi हिन्दी|hr croatian Hrvatski|hu hungarian Magyar|hy armenian Հայերեն|\
    id indonesian Bahasa Indonesia|is icelandic Íslenska|it italian Italiano|ja japanese 日本語|\
    ka georgian ქართული|kk kazakh Қазақша|ko korean 한국어|ky kyrgyz Кыргызча|lt lithuanian Lietuvių|\
    lv latvian Latviešu|mk macedonian Македонски|mn mongolian Монгол|ms malay Bahasa Melayu|\
    nb bokmal Norsk bokmål|nl dutch Nederlands|nn nynorsk Nynorsk|no norwegian Norsk|pl polish Polski|\
    pt portuguese Português|ro romanian Română|ru russian Русский|sk slovak Slovenčina|\
    sl slovenian Slovenščina|sq albanian Shqip|sr serbian Српски|sv swedish Svenska|tg tajik Тоҷикӣ|\
    th thai ไทย|tr turkish Türkçe|uk ukrainian Українська|uz uzbek Oʻzbekcha|vi vietnamese Tiếng Việt|\
    zh chinese 中文";

fn known() -> impl Iterator<Item = [&'static str; 3]> {
    KNOWN.split('|').filter_map(|row| {
        let mut parts = row.splitn(3, ' ');
        Some([parts.next()?, parts.next()?, parts.next()?])
    })
}

/// As HTML's `lang` has it, such as `pt-BR`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LanguageTag(String);

impl LanguageTag {
    /// Of a known language's code or English name, such as `sv`, `zh_TW` or `italian`.
    pub fn known(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let language = name.split(['-', '_']).next()?;
        let [code, ..] = known().find(|row| row[..2].contains(&language))?;
        Self::of_code(&format!("{code}{}", &name[language.len()..]))
    }

    /// Of anything that has the form of a code, where a format says that it is one.
    pub fn of_code(code: &str) -> Option<Self> {
        let parts = Vec::from_iter(code.split(['-', '_']));
        let has_letters = |part: &str, counts: [usize; 2]| {
            counts.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphabetic())
        };
        let language = parts[0].to_lowercase();
        match parts[1..] {
            _ if !has_letters(&language, [2, 3]) => None,
            [] => Some(Self(language)),
            [region] if has_letters(region, [2, 2]) => {
                Some(Self(format!("{language}-{}", region.to_uppercase())))
            }
            [script] if ["hans", "hant", "latn", "cyrl"].contains(&&*script.to_lowercase()) => {
                Some(Self(format!("{language}-{script}")))
            }
            _ => None,
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Without its region.
    pub fn language(&self) -> &str {
        self.0.split('-').next().unwrap_or_default()
    }

    /// What its own speakers call it.
    pub fn own_name(&self) -> String {
        let row = known().find(|row| row[0] == self.language());
        match (row, self.0.split_once('-')) {
            (Some([.., name]), Some((_, region))) => format!("{name} ({region})"),
            (Some([.., name]), None) => name.to_owned(),
            (None, _) => self.0.clone(),
        }
    }
}
