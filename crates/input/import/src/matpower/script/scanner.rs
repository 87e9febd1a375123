//! The words, numbers and texts of a MATLAB file, between its blanks and comments.

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub rest: &'a str,
}

impl<'a> Scanner<'a> {
    /// Skips blanks, comments and continuations, but not the end of a line. Says if there were any.
    pub fn skip_blanks(&mut self) -> bool {
        let before = self.rest.len();
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            if self.rest.starts_with(['%', '#']) {
                self.skip_comment();
            } else if self.rest.starts_with("...") {
                self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            } else {
                return self.rest.len() < before;
            }
        }
    }

    /// The next character after any blanks, which stays to be read.
    pub fn peek(&mut self) -> Option<char> {
        self.skip_blanks();
        self.rest.chars().next()
    }

    /// Reads this mark, if it comes next.
    pub fn eat(&mut self, mark: &str) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Reads a name with any fields, such as `mpc.bus`, if one comes next.
    pub fn name(&mut self) -> Option<&'a str> {
        self.peek().filter(char::is_ascii_alphabetic)?;
        let length = self.length(|c| c.is_ascii_alphanumeric() || c == '_' || c == '.');
        Some(self.take(self.rest[..length].trim_end_matches('.').len()))
    }

    /// Reads a number without a sign, if one comes next.
    pub fn number(&mut self) -> Option<f64> {
        self.peek().filter(|&c| c.is_ascii_digit() || c == '.')?;
        let mut previous = ' ';
        let length = self.length(|c| {
            let follows_e = matches!(std::mem::replace(&mut previous, c), 'e' | 'E');
            c.is_ascii_alphanumeric() || c == '.' || (follows_e && matches!(c, '+' | '-'))
        });
        let word = self.rest[..length].trim_end_matches("...");
        word.parse().ok().inspect(|_| _ = self.take(word.len()))
    }

    /// Reads up to the next blank or separator.
    pub fn word(&mut self) -> &'a str {
        self.take(self.length(|c| !c.is_whitespace() && !",;]}%".contains(c)))
    }

    /// Reads text between quotes, in which a doubled quote stands for one, if it comes next.
    pub fn text(&mut self) -> Result<Option<String>, String> {
        let Some(quote @ ('\'' | '"')) = self.peek() else { return Ok(None) };
        let mut parts = Vec::new();
        while let Some(rest) = self.rest.strip_prefix(quote) {
            self.rest = rest;
            let closed = rest.split_once(quote).filter(|(part, _)| !part.contains('\n'));
            let (part, rest) = closed.ok_or("has a quote that is not closed")?;
            parts.push(part);
            self.rest = rest;
        }
        Ok(Some(parts.join(&quote.to_string())))
    }

    /// Reads up to the end of the line.
    pub fn line(&mut self) -> &'a str {
        self.take(self.length(|c| c != '\n'))
    }

    /// Skips a comment to the end of its line, or from a line `%{` to the matching `%}`.
    fn skip_comment(&mut self) {
        let mut depth = 0;
        loop {
            match self.line().trim() {
                "%{" => depth += 1,
                "%}" => depth -= 1,
                _ => {}
            }
            match self.rest.strip_prefix('\n') {
                Some(rest) if depth > 0 => self.rest = rest,
                _ => return,
            }
        }
    }

    fn length(&self, mut belongs: impl FnMut(char) -> bool) -> usize {
        self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }
}
