package format

import "strings"

// documentLength reads on until the window holds the whole of the next document, in
// any syntax, and returns its length. It checks only the limits, but stops where the text
// cannot be right, so that one broken line does not pull in the rest of the file.
func documentLength(w *window) int {
	depth, values, previous := 0, 0, byte(',')
	for i := 0; ; {
		c := w.peek(i)
		if c == endOfText {
			return i
		}
		if isSpace(c) {
			i++
			continue
		}
		if n := commentLength(w, i); n > 0 {
			i += n
			continue
		}
		if w.hasAt(i, "/*") {
			return i + len("/*")
		}
		end := i + 1
		// Each value follows one of these marks. What an Extended JSON wrapper holds is no further value.
		if c == ',' || c == '[' || c == '{' && !w.hasAt(end, `"$`) {
			if values++; values > mostValues {
				w.refuse(errManyValues.Error())
				return end
			}
		}
		switch c {
		case '{', '[':
			if depth++; c == '{' && strings.IndexByte(`}]"'`, previous) >= 0 {
				return end
			}
		case '}', ']':
			if depth--; depth == 0 {
				return end
			}
		case '"', '\'', '`', '/':
			if end = quotedEnd(w, i); w.peek(end) != c {
				return end
			}
			end++
		}
		i, previous = end, byte(c)
	}
}

// quotedEnd returns the place of the closing mark of the string or regular expression
// that opens at i, or of the line's or the text's end if that comes first.
func quotedEnd(w *window, i int) int {
	quote, inClass := w.peek(i), false
	for i++; ; i++ {
		switch c := w.peek(i); {
		case c == endOfText, c == quote && !inClass, c == '\n' && quote != '`':
			return i
		case c == '\\' && w.hasAt(i+1, "\r\n"):
			i += 2
		case c == '\\' && w.peek(i+1) != endOfText:
			i++
		case quote == '/' && (c == '[' || c == ']'):
			inClass = c == '['
		}
	}
}

// commentLength returns 0 unless a comment starts at i. One that is never closed counts as none.
func commentLength(w *window, i int) int {
	if w.peek(i) != '/' {
		return 0
	}
	end := i + 2
	switch w.peek(i + 1) {
	case '/':
		for c := w.peek(end); c != '\n' && c != '\r' && c != endOfText; c = w.peek(end) {
			end++
		}
		return end - i
	case '*':
		for ; w.peek(end) != endOfText; end++ {
			if w.hasAt(end, "*/") {
				return end + 2 - i
			}
		}
	}
	return 0
}
