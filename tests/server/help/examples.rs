//! Cuts the examples of a help file or the README into what a reader evaluates with one keystroke.

#[derive(Clone, Debug)]
pub struct Step {
    /// The file and line.
    pub place: String,
    pub code: String,
}

impl Step {
    /// The expression of a `// wait until` comment.
    pub fn awaited(&self) -> Option<&str> {
        self.code.split_once("// wait until ")?.1.lines().next()
    }

    pub fn is_meant_to_fail(&self) -> bool {
        self.code.contains("// fails")
    }

    /// The paths that it names in the home folder, without their `~/`.
    pub fn home_paths(&self) -> impl Iterator<Item = &str> {
        self.code.split("\"~/").skip(1).filter_map(|rest| rest.split('"').next())
    }

    pub fn renders(&self) -> bool {
        self.code.contains("NRT") || self.code.contains("render")
    }
}

/// A step is a line, or as many lines as it takes to close its brackets.
pub fn steps(name: &str, page: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut lines = page.lines().zip(1..);
    let (opening, closing) = if name.ends_with(".md") { ("```supercollider", "```") } else { ("code::", "::") };
    while lines.any(|(line, _)| line.trim_end().to_lowercase().ends_with(opening)) {
        let mut open: Option<Step> = None;
        for (line, number) in lines.by_ref().take_while(|(line, _)| line.trim() != closing) {
            let mut step = open.take().unwrap_or(Step { place: format!("{name}:{number}"), code: String::new() });
            step.code += &(line.replace("\\::", "::") + "\n");
            match scan(&step.code) {
                Text::Unfinished => open = Some(step),
                Text::Blank if step.awaited().is_none() => {}
                _ => steps.push(step),
            }
        }
        assert!(open.is_none(), "an example never closes its brackets: {open:?}");
    }
    steps
}

enum Text {
    Blank,
    Unfinished,
    Whole,
}

fn scan(code: &str) -> Text {
    let (mut depth, mut is_blank) = (0, true);
    let mut characters = code.chars();
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        match character {
            '/' if rest.starts_with(['/', '*']) => {
                let Some((_, after)) = rest.split_once(if rest.starts_with('/') { "\n" } else { "*/" }) else {
                    return Text::Unfinished;
                };
                characters = after.chars();
                continue;
            }
            '"' | '\'' => loop {
                match characters.next() {
                    None => return Text::Unfinished,
                    Some('\\') => _ = characters.next(),
                    Some(end) if end == character => break,
                    Some(_) => {}
                }
            },
            '$' => _ = characters.nth(usize::from(rest.starts_with('\\'))),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
        is_blank &= character.is_whitespace();
    }
    match (depth > 0, is_blank) {
        (true, _) => Text::Unfinished,
        (false, true) => Text::Blank,
        (false, false) => Text::Whole,
    }
}

#[test]
fn steps_follow_brackets_but_not_those_in_text() {
    let page = "see code::x::\ncode::\n// a comment (\na = \"(\"; $(;\n\n(\nb = 1; /* ) */\n)\n::\nprose (";
    let steps: Vec<_> = steps("page", page).into_iter().map(|step| (step.place, step.code)).collect();
    let expected = [("page:4", "a = \"(\"; $(;\n"), ("page:6", "(\nb = 1; /* ) */\n)\n")];
    assert_eq!(steps, expected.map(|(place, code)| (place.to_owned(), code.to_owned())));
}
