package document

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrTooLong means that a text is past the length that the caller allows.
var ErrTooLong = errors.New("the text is too long")

// Decode returns a file's text as UTF-8 with \n line ends. It takes UTF-8, UTF-16
// and UTF-32, with or without a byte-order mark, and reads any byte that is not
// UTF-8 as Windows-1252. The doubt is not nil if that looks like a wrong guess.
// A text of more than most bytes gives ErrTooLong.
func Decode(data []byte, most int) (text string, doubt *Problem, err error) {
	if wide := wideEncoding(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", nil, err
		}
	}
	const endOfFile = "\x1a" // as DOS programs mark it
	data = bytes.TrimSuffix(data, []byte(endOfFile))
	if bytes.IndexByte(data, 0) >= 0 {
		return "", nil, errors.New("this is not a text file: save it as plain text, in UTF-8")
	}
	if text = asUTF8(data, most); len(text) > most {
		return "", nil, ErrTooLong
	}
	text = strings.TrimLeft(text, "\ufeff")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if !utf8.Valid(data) {
		doubt = doubtCodePage(text)
	}
	return text, doubt, nil
}

// doubtCodePage finds the first line that looks like another code page than Windows-1252.
func doubtCodePage(text string) *Problem {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if isGarbled(line) {
			return &Problem{Line: number, Message: "the file is not UTF-8 and was read as Windows-1252, but this line looks like another code page: save it as UTF-8"}
		}
	}
	return nil
}

// isGarbled reports whether a line has what Cyrillic, Greek and Asian code pages
// give when they are read as Windows-1252, and Western languages do not.
func isGarbled(line string) bool {
	const (
		longestRun = 3   // of accents and signs
		katakana   = "ƒ" // the first byte of each, in Shift-JIS
	)
	run, inWord := 0, false
	for i, r := range line {
		switch {
		case r == '\\' && run > 0 && !inWord && !strings.HasPrefix(line[i:], `\n`):
			return true // in Shift-JIS, Big5 and GBK, that is the second byte of a character
		case r < utf8.RuneSelf:
			run, inWord = 0, 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'
		case run == longestRun || r == utf8.RuneError:
			return true
		default:
			run++
		}
	}
	return strings.Count(line, katakana) > 1
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or by the zero
// bytes of the first character, which is ASCII in any TOML or XML.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 2 {
		return nil
	}
	first := string(data[:2])
	little, big := first == "\xff\xfe" || data[0] != 0 && data[1] == 0, first == "\xfe\xff" || data[0] == 0 && data[1] != 0
	switch {
	case len(data) >= 4 && little && data[2] == 0 && data[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case len(data) >= 4 && first == "\x00\x00" && data[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case little:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case big:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// asUTF8 decides byte by byte, since a file edited in two programs may mix both encodings.
func asUTF8(data []byte, most int) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var text strings.Builder
	text.Grow(min(utf8.UTFMax*len(data), most+utf8.UTFMax))
	for len(data) > 0 && text.Len() <= most {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
