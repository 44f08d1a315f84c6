//! The commands and environments of LaTeX that are known, and what each of them means.
//!
//! A row has names, a signature and a meaning. A signature has a sign for each argument:
//!
//! | sign | argument |
//! | --- | --- |
//! | `m` | text in braces, or one token |
//! | `v` | the same, but as typed, for a name or an address |
//! | `o`, `p`, `g` | optional text in brackets, parentheses or braces |
//! | `*`, `=` | an optional star, and a length without braces; these two get no number |
//!
//! A template is LaTeX with tags of HTML in it, and `#1` is its first argument. An argument that it
//! does not name is dropped. In a tag, only an argument of the kind `v` can stand.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::markup::html::{NEXT_SAMPLE, REMAINING_SAMPLES};

#[derive(Clone, Copy)]
pub(super) struct Row<T> {
    pub signature: &'static str,
    pub meaning: T,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Text(&'static str),
    Html(&'static str),
    /// Two tags, around the rest of the group.
    Declaration(&'static str, &'static str),
    /// The combining mark, and the sign for it without a letter.
    Accent(char, &'static str),
    /// A gap whose arguments are not shown.
    Unsupported,
    Drawing,
    Expandable(Expandable),
    Code(Code),
}

/// These work in formulas as they do in text, and read their own arguments.
#[derive(Clone, Copy)]
pub(super) enum Expandable {
    NewCommand,
    Def,
    Let,
    NewEnvironment,
    NewCollectingEnvironment,
    NewIf,
    Constant,
    CounterValue,
    If(bool),
    IfDefined,
    IfSame,
    IfNumber,
    Else,
    Fi,
}

/// What no template can do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Code {
    Begin,
    End,
    OpenGroup,
    CloseGroup,
    Paragraph,
    Stop,
    Comment,
    LineBreak,
    Multicolumn,
    Item,
    InlineFormula,
    DisplayFormula,
    Space,
    Character,
    Dingbat,
    Color,
    Include,
    Listing,
    Example,
    ExampleFiles,
    Samples(&'static str),
    SetCounter,
    AddToCounter,
    Caption,
    Label,
    Reference,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Environment {
    /// A template for its beginning, and the tag for its end.
    Html(&'static str, &'static str),
    Verbatim,
    Enumerate,
    /// Its last argument specifies the columns.
    Table,
    /// With the environment that lays out its lines, if it has several.
    Formula(&'static str),
    Drawing,
    /// Contestants are not to see it.
    Hidden,
    Document,
}

type Rows<T> = &'static [(&'static str, &'static str, T)];

const NOTHING: Meaning = Meaning::Html("");

#[rustfmt::skip]
const COMMANDS: Rows<Meaning> = { use Meaning::{Accent, Declaration, Drawing, Html, Text, Unsupported}; use {Code::*, Expandable::*, Meaning::{Code as Run, Expandable as Expand}}; &[
    // Definitions and conditionals.
    ("newcommand renewcommand providecommand DeclareRobustCommand", "", Expand(NewCommand)),
    ("def gdef edef xdef", "", Expand(Def)),
    ("let", "", Expand(Let)),
    ("newenvironment renewenvironment", "", Expand(NewEnvironment)),
    ("NewEnviron RenewEnviron", "", Expand(NewCollectingEnvironment)),
    ("excludecomment excludeversion", "m", Html(r"\NewEnviron{#1}{}")),
    ("includecomment includeversion", "m", Html(r"\newenvironment{#1}{}{}")),
    ("newtheorem", "*momo", Html(r"\newenvironment{#1}{\par\textbf{#3.} }{\par}")),
    ("newlength", "m", Html(r"\let#1\parindent")),
    ("DeclareMathOperator", "*mm", Html(r"\def#1{\operatorname{#2}}")),
    ("newif", "", Expand(NewIf)),
    ("iftrue ifplastex ifpdf", "", Expand(If(true))),
    ("iffalse", "", Expand(If(false))),
    ("ifdefined", "", Expand(IfDefined)),
    ("ifx", "", Expand(IfSame)),
    ("ifnum", "", Expand(IfNumber)),
    ("else", "", Expand(Else)),
    ("fi", "", Expand(Fi)),
    ("ifthenelse iftoggle ifbool ifdef ifundef ifdefempty IfFileExists iflanguage", "mmm", Unsupported),
    ("ifstrequal ifdefstring", "mmmm", Unsupported),
    ("futurelet", "mmm", Unsupported),
    ("NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand DeclarePairedDelimiter", "mmm", NOTHING),
    ("setcounter", "vv", Run(SetCounter)),
    ("addtocounter", "vv", Run(AddToCounter)),
    ("stepcounter refstepcounter", "m", Html(r"\addtocounter{#1}{1}")),
    ("newcounter", "vo", NOTHING),
    ("arabic value", "", Expand(CounterValue)),

    // Structure.
    ("begin", "", Run(Begin)),
    ("end", "", Run(End)),
    ("begingroup bgroup", "", Run(OpenGroup)),
    ("endgroup egroup", "", Run(CloseGroup)),
    ("par smallskip medskip bigskip smallbreak medbreak bigbreak newpage clearpage cleardoublepage vfill columnbreak", "", Run(Paragraph)),
    ("endinput", "", Run(Stop)),
    ("comment", "", Run(Comment)),
    ("input include subfile", "", Run(Include)),
    ("solution editorial", "g", Unsupported),
    ("section chapter", "*om", Html("<h2>{#2}</h2>")),
    ("subsection", "*om", Html("<h3>{#2}</h3>")),
    ("subsubsection", "*om", Html("<h4>{#2}</h4>")),
    ("paragraph subparagraph", "*om", Html(r"\par<b>{#2}</b> ")),
    ("item", "o", Run(Item)),
    ("\\ tabularnewline", "*", Run(LineBreak)),
    ("newline", "", Html("<br>")),
    ("linebreak", "o", Html("<br>")),
    ("footnote", "om", Html(" <small>({#2})</small>")),
    ("footnotemark", "o", Text("*")),
    ("footnotetext", "om", Html(r"\par<small>* {#2}</small>\par")),
    ("epigraph", "mm", Html("<blockquote>{#1}<br>{#2}</blockquote>")),
    ("centerline", "m", Html(r#"<div class="center">{#1}</div>"#)),
    ("hrule hrulefill", "", Html("<hr>")),
    ("url nolinkurl", "v", Html(r##"<a href="#1">#1</a>"##)),
    ("href", "vm", Html(r##"<a href="#1">{#2}</a>"##)),
    ("label", "v", Run(Label)),
    ("ref", "*v", Run(Reference)),
    ("eqref", "m", Html(r"(\ref{#1})")),
    ("autoref cref Cref", "m", Html(r"\ref{#1 by name}")),
    ("(", "", Run(InlineFormula)),
    ("[", "", Run(DisplayFormula)),
    ("ensuremath", "m", Html(r"\(#1\)")),

    // Pictures, tables and listings.
    ("includegraphics", "*oov", Html(r##"<img src="#3">"##)),
    ("includesvg", "ov", Html(r##"<img src="#2">"##)),
    ("caption", "", Run(Caption)),
    ("captionof", "*m", Html(r"\caption")),
    ("subfloat subfigure", "oom", Html(r"<figure>{#3}<figcaption>{#1}</figcaption></figure>")),
    ("tikz", "og", Drawing),
    ("asyinclude", "om", Drawing),
    ("multicolumn", "", Run(Multicolumn)),
    ("multirow", "omomom", Html("{#6}")),
    ("makecell shortstack thead", "*om", Html("{#2}")),
    ("hline endhead endfirsthead endfoot endlastfoot arraybackslash", "", NOTHING),
    ("toprule midrule bottomrule addlinespace", "o", NOTHING),
    ("cline cmidrule hhline noalign rowcolor arrayrulecolor", "opm", NOTHING),
    ("cellcolor", "ov", Html(r##"<span class="fill #2"></span>"##)),
    ("verb lstinline mintinline", "m", Html("<code>#1</code>")),
    ("verbatiminput lstinputlisting VerbatimInput", "*ov", Run(Listing)),
    ("inputminted", "omv", Run(Listing)),

    // Type.
    ("textbf", "m", Html("<strong>{#1}</strong>")),
    ("emph textit textsl", "m", Html("<em>{#1}</em>")),
    ("texttt t path", "m", Html("<code>{#1}</code>")),
    ("underline uline ul", "m", Html("<u>{#1}</u>")),
    ("sout", "m", Html("<s>{#1}</s>")),
    ("textsc", "m", Html(r#"<span class="caps">{#1}</span>"#)),
    ("textsuperscript", "m", Html("<sup>{#1}</sup>")),
    ("textsubscript", "m", Html("<sub>{#1}</sub>")),
    ("text textrm textsf textup textmd textnormal mbox hbox vbox fbox frame num numprint nohyphens", "m", Html("{#1}")),
    ("enquote", "*m", Html("“{#1}”")),
    ("textcolor", "ovm", Html(r##"<span class="#2">{#3}</span>"##)),
    ("color", "ov", Run(Color)),
    ("colorbox foreignlanguage rotatebox", "omm", Html("{#3}")),
    ("makebox framebox", "oom", Html("{#3}")),
    ("parbox", "ooomm", Html("{#5}")),
    ("raisebox scalebox", "moom", Html("{#4}")),
    ("resizebox fcolorbox", "*mmm", Html("{#3}")),
    ("adjustbox", "mm", Html("{#2}")),
    ("texorpdfstring", "mm", Html("{#1}")),
    ("nicefrac sfrac", "mm", Html("{#1}/{#2}")),
    ("bf bfseries", "", Declaration("<strong>", "</strong>")),
    ("it em sl itshape slshape", "", Declaration("<em>", "</em>")),
    ("tt ttfamily", "", Declaration("<code>", "</code>")),
    ("sc scshape", "", Declaration(r#"<span class="caps">"#, "</span>")),
    ("tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge rm sf rmfamily sffamily normalfont \
      upshape mdseries centering raggedright raggedleft sloppy", "", Declaration("", "")),

    // Layout and settings, which a page has no use for.
    ("noindent indent relax protect global long makeatletter makeatother selectfont nopagebreak nobreak allowbreak \
      samepage unskip ignorespaces leavevmode null strut frenchspacing obeylines obeyspaces tightlist maketitle \
      FloatBarrier nopagecolor - / @ !", "", NOTHING),
    ("pagebreak", "o", NOTHING),
    ("vspace vphantom enlargethispage needspace Needspace pagestyle thispagestyle pagenumbering hyphenation index \
      linespread setstretch selectlanguage graphicspath usetikzlibrary tikzset pgfplotsset lstset hypersetup geometry \
      afterpage pagecolor fontfamily author date urlstyle", "*m", NOTHING),
    ("documentclass usepackage RequirePackage captionsetup setlist setminted todo", "om", NOTHING),
    ("setlength addtolength fontsize colorlet lstdefinestyle", "mm", NOTHING),
    ("newcolumntype", "mom", NOTHING),
    ("definecolor", "mmm", NOTHING),
    ("rule", "omm", NOTHING),
    ("vskip parindent parskip leftmargin rightmargin labelwidth itemsep topsep parsep tabcolsep columnsep fboxsep \
      baselineskip intextsep textwidth linewidth columnwidth textheight", "=", NOTHING),
    ("hskip kern", "=", Text(" ")),
    ("hspace phantom hphantom", "*m", Text("\u{a0}")),
    ("hfill hfil dotfill space enspace enskip ; :", "", Text(" ")),
    ("xspace", "", Run(Space)),
    (", thinspace", "", Text("\u{202f}")),
    ("quad qquad", "", Text("\u{2003}")),

    // Signs and letters.
    ("char", "", Run(Character)),
    ("symbol", "m", Html(r"\char#1{}")),
    ("ding", "v", Run(Dingbat)),
    ("%", "", Text("%")), ("&", "", Text("&")), ("#", "", Text("#")), ("$ textdollar", "", Text("$")),
    ("_ textunderscore", "", Text("_")), ("{ textbraceleft", "", Text("{")), ("} textbraceright", "", Text("}")),
    ("textbackslash", "", Text("\\")), ("textless", "", Text("<")), ("textgreater", "", Text(">")),
    ("textbar", "", Text("|")), ("textasciitilde", "", Text("~")), ("textasciicircum", "", Text("^")),
    ("textquotedbl", "", Text("\"")), ("textquotesingle", "", Text("'")), ("textasciigrave", "", Text("`")),
    ("textquoteleft lq", "", Text("‘")), ("textquoteright rq", "", Text("’")), ("slash", "", Text("/")),
    ("textquotedblleft grqq", "", Text("“")), ("textquotedblright", "", Text("”")), ("glqq quotedblbase", "", Text("„")),
    ("guillemotleft flqq og", "", Text("«")), ("guillemotright frqq fg", "", Text("»")),
    ("ldots dots textellipsis", "", Text("…")), ("textendash", "", Text("–")), ("textemdash", "", Text("—")),
    ("textbullet", "", Text("•")), ("textperiodcentered", "", Text("·")), ("textvisiblespace", "", Text("␣")),
    ("textdegree degree", "", Text("°")), ("texttimes", "", Text("×")), ("textpm", "", Text("±")), ("textmu", "", Text("µ")),
    ("copyright textcopyright", "", Text("©")), ("textregistered", "", Text("®")), ("texttrademark", "", Text("™")),
    ("euro texteuro EUR", "", Text("€")), ("pounds textsterling", "", Text("£")), ("textcent", "", Text("¢")),
    ("S textsection", "", Text("§")), ("dag", "", Text("†")), ("No textnumero", "", Text("№")), ("checkmark", "", Text("✓")),
    ("TeX", "", Text("TeX")), ("LaTeX", "", Text("LaTeX")), ("ss", "", Text("ß")), ("i", "", Text("ı")),
    ("aa", "", Text("å")), ("AA", "", Text("Å")), ("ae", "", Text("æ")), ("AE", "", Text("Æ")), ("o", "", Text("ø")),
    ("O", "", Text("Ø")), ("oe", "", Text("œ")), ("OE", "", Text("Œ")), ("l", "", Text("ł")), ("L", "", Text("Ł")),
    ("dh", "", Text("ð")), ("DH", "", Text("Ð")), ("th", "", Text("þ")), ("TH", "", Text("Þ")), ("dj", "", Text("đ")),
    ("'", "v", Accent('\u{301}', "´")), ("`", "v", Accent('\u{300}', "`")), ("\"", "v", Accent('\u{308}', "¨")),
    ("^", "v", Accent('\u{302}', "^")), ("~", "v", Accent('\u{303}', "~")), ("=", "v", Accent('\u{304}', "¯")),
    (".", "v", Accent('\u{307}', "˙")), ("c", "v", Accent('\u{327}', "¸")), ("v", "v", Accent('\u{30c}', "ˇ")),
    ("u", "v", Accent('\u{306}', "˘")), ("r", "v", Accent('\u{30a}', "˚")), ("H", "v", Accent('\u{30b}', "˝")),
    ("k", "v", Accent('\u{328}', "˛")), ("d", "v", Accent('\u{323}', ".")),

    // Pseudocode.
    ("STATE State", "", Html("<br>")),
    ("RETURN Return", "", Html("<b>return</b> ")),
    ("IF If", "m", Html(r#"<br><b>if</b> {#1} <b>then</b><div class="indent">"#)),
    ("ELSIF ElsIf", "m", Html(r#"</div><b>else if</b> {#1} <b>then</b><div class="indent">"#)),
    ("ELSE Else", "", Html(r#"</div><b>else</b><div class="indent">"#)),
    ("WHILE While", "m", Html(r#"<br><b>while</b> {#1} <b>do</b><div class="indent">"#)),
    ("FOR For FORALL ForAll", "m", Html(r#"<br><b>for</b> {#1} <b>do</b><div class="indent">"#)),
    ("ENDIF EndIf ENDWHILE EndWhile ENDFOR EndFor", "", Html("</div>")),

    // Kattis. The page has the title already.
    ("problemname title", "g", NOTHING),
    ("problemyamlname", "", NOTHING),
    ("plainproblemname", "m", NOTHING),
    ("illustration", "mvm", Html(r##"<figure class="aside"><img src="#2"><figcaption>{#3}</figcaption></figure>"##)),
    ("constant", "", Expand(Constant)),
    ("nextsample", "", Run(Samples(NEXT_SAMPLE))),
    ("remainingsamples", "", Run(Samples(REMAINING_SAMPLES))),

    // Polygon's olymp.sty, and CMS's booklets.
    ("exmp esempio", "mm", Run(Example)),
    ("exmpfile", "ovv", Run(ExampleFiles)),
    ("createsection", "mm", Html(r"\gdef#1{\section{#2}}")),
    ("sezionetesto", "m", Html(r"\section{#1}")),
    ("introduzione", "", NOTHING),
    ("InputFile", "", Html(r#"<h2 lang="en">Input</h2>"#)),
    ("OutputFile", "", Html(r#"<h2 lang="en">Output</h2>"#)),
    ("Interaction", "", Html(r#"<h2 lang="en">Interaction</h2>"#)),
    ("Example", "", Html(r#"<h2 lang="en">Example</h2>"#)),
    ("Examples", "", Html(r#"<h2 lang="en">Examples</h2>"#)),
    ("Explanation Explanations", "", Html(r#"<h2 lang="en">Explanation</h2>"#)),
    ("Illustration", "", Html(r#"<h2 lang="en">Illustration</h2>"#)),
    ("Implementation", "", Html(r#"<h2 lang="en">Implementation</h2>"#)),
    ("Specification", "", Html(r#"<h2 lang="en">Specification</h2>"#)),
    ("Scoring", "", Html(r#"<h2 lang="en">Scoring</h2>"#)),
    ("Note Notes", "", Html(r#"<h2 lang="en">Notes</h2>"#)),
    ("Constraints", "", Html(r#"<h2 lang="en">Constraints</h2>"#)),
    ("SampleGrader", "", Html(r#"<h2 lang="en">Sample grader</h2>"#)),
    ("Subtask", "m", Html("<h3>Subtask {#1}</h3>")),
    ("SubtaskWithScore", "m", Html(r"\stepcounter{subtask}<h3>Subtask \arabic{subtask} ({#1} points)</h3>")),
    ("OISubtask IIOTsubtask", "mmm", Html(r"\stepcounter{subtask}\par<b>Subtask \arabic{subtask}</b> ({#1} points): {#3}\par")),

    // sinol, where each package brings a class of its own.
    ("makeheader", "", NOTHING),
    ("signature id konkurs etap day RAM Time iomode", "g", NOTHING),
    ("makecompactexample makestandardexample example", "g", Run(Samples(NEXT_SAMPLE))),
    ("includefile", "v", Run(Listing)),
]};

#[rustfmt::skip]
const ENVIRONMENTS: Rows<Environment> = { use Environment::*; &[
    ("document", "", Document),
    ("solution tutorial editorial comment", "", Hidden),
    ("itemize description compactitem", "o", Html("<ul>", "</ul>")),
    ("list", "mm", Html("<ul>", "</ul>")),
    ("enumerate compactenum", "o", Enumerate),
    ("center centering", "", Html(r#"<div class="center">"#, "</div>")),
    ("flushleft flushright samepage sloppypar tasktext example examplewide examplethree", "", Html("<div>", "</div>")),
    ("algorithm algorithmic", "o", Html("<div>", "</div>")),
    ("multicols multicols* spacing otherlanguage adjustbox", "m", Html("<div>", "</div>")),
    ("minipage", "ooom", Html("<div>", "</div>")),
    ("quote quotation verse", "", Html("<blockquote>", "</blockquote>")),
    ("mdframed framed tcolorbox shaded warning danger", "o", Html(r#"<div class="box">"#, "</div>")),
    ("figure figure* table table*", "o", Html("<figure>", "</figure>")),
    ("subfigure", "om", Html("<figure>", "</figure>")),
    ("wrapfigure wraptable", "omom", Html(r#"<figure class="aside">"#, "</figure>")),
    ("alltt", "", Html("<pre>", "</pre>")),
    ("verbatim verbatim* Verbatim BVerbatim lstlisting minted", "m", Verbatim),
    ("tabular longtable", "om", Table),
    ("tabularx tabulary tabular*", "mom", Table),
    ("math displaymath equation equation*", "", Formula("")),
    ("align align* eqnarray eqnarray* flalign flalign*", "", Formula("aligned")),
    ("gather gather* multline multline*", "", Formula("gathered")),
    ("tikzpicture picture pspicture asy circuitikz forest", "", Drawing),
    ("Input", "", Html(r#"<div><h2 lang="en">Input</h2>"#, "</div>")),
    ("Output", "", Html(r#"<div><h2 lang="en">Output</h2>"#, "</div>")),
    ("Interaction", "", Html(r#"<div><h2 lang="en">Interaction</h2>"#, "</div>")),
    // Its arguments are the title, the streams and the limits, which the page has already.
    ("problem", "ggggg", Html("<div>", "</div>")),
]};

/// Templates of LaTeX alone, for what the converter of formulas lacks or cannot show here.
#[rustfmt::skip]
const IN_FORMULAS: Rows<&str> = &[
    ("nonumber notag allowbreak nobreak relax protect xspace small footnotesize normalsize large Large", "", ""),
    ("ensuremath smash mathop mathbin mathrel mathord mathclap mathllap mathrlap boxed num numprint", "m", "{#1}"),
    ("textcolor colorbox", "omm", "{#3}"),
    ("color", "om", ""),
    ("tag", "*m", r"\quad\text{(#1)}"),
    ("mod", "", r"\;\bmod"),
    ("lcm", "", r"\operatorname{lcm}"),
    ("N", "", r"\mathbb{N}"), ("Z", "", r"\mathbb{Z}"), ("R", "", r"\mathbb{R}"),
    ("mathscr", "m", r"\mathcal{#1}"),
    ("exist", "", r"\exists"),
    ("bm pmb bold", "m", r"\boldsymbol{#1}"),
    ("mathds mathbbm", "m", r"\mathbb{#1}"),
    ("nicefrac sfrac", "mm", "{#1}/{#2}"),
    ("hspace phantom hphantom", "*m", r"\;"),
    ("space", "", r"\;"),
    ("eqno", "", r"\quad"),
    ("cancel bcancel xcancel", "m", r"\sout{\(#1\)}"),
];

fn index<T: Copy>(rows: Rows<T>) -> HashMap<&'static str, Row<T>> {
    let named = rows.iter().flat_map(|&(names, signature, meaning)| {
        let row = Row { signature, meaning };
        names.split_whitespace().map(move |name| (name, row))
    });
    named.collect()
}

/// A backslash and a space are `\space`, since spaces separate the names in a row.
fn key(name: &str) -> &str {
    if name == " " { "space" } else { name }
}

pub(super) fn command(name: &str) -> Option<Row<Meaning>> {
    static INDEX: LazyLock<HashMap<&str, Row<Meaning>>> = LazyLock::new(|| index(COMMANDS));
    INDEX.get(key(name)).copied()
}

pub(super) fn environment(name: &str) -> Option<Row<Environment>> {
    static INDEX: LazyLock<HashMap<&str, Row<Environment>>> = LazyLock::new(|| index(ENVIRONMENTS));
    INDEX.get(name).copied()
}

pub(super) fn in_formulas(name: &str) -> Option<Row<&'static str>> {
    static INDEX: LazyLock<HashMap<&str, Row<&str>>> = LazyLock::new(|| index(IN_FORMULAS));
    INDEX.get(key(name)).copied()
}

/// Whether the content of this environment is not LaTeX.
pub(super) fn is_verbatim(name: &str) -> bool {
    environment(name).is_some_and(|row| row.meaning == Environment::Verbatim)
}

/// The environment to use for this one inside a formula, where MathJax allows `align` too.
pub(super) fn layout_in_formulas(name: &str) -> &str {
    match environment(name).map(|row| row.meaning) {
        Some(Environment::Formula("")) => "gathered",
        Some(Environment::Formula(layout)) => layout,
        _ => name,
    }
}

/// All the names of commands, and those of environments, for a fuzzer to draw from.
#[cfg(test)]
pub(in crate::markup) fn names() -> [Vec<&'static str>; 2] {
    fn of<T>(rows: Rows<T>) -> Vec<&'static str> {
        rows.iter()
            .flat_map(|row| row.0.split_whitespace())
            .collect()
    }
    [of(COMMANDS), of(ENVIRONMENTS)]
}
