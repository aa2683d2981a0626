package petri

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/quorate/quorate/internal/clip"
	"github.com/quorate/quorate/internal/typed"
)

// maxDigits caps the length of a number: room for 1 - 1e-308 written out.
const maxDigits = 400

// literal reads a number with its currency, multiplier and unit.
func (s *scanner) literal() (Expr, error) {
	currency := s.currency()
	s.skipSpace()
	value, err := s.number()
	if err != nil {
		return Expr{}, err
	}
	s.multiplier(value, currency != "")
	var u unit
	word, end := s.nextWord()
	lower := strings.ToLower(word)
	size, ofData := dataUnit(word, s.timeUnit)
	switch after := currencyOf(word); {
	case word == "" || slices.Contains(joiningWords, lower):
		end = s.pos
	case after != "" && currency != "" && after != currency:
		return Expr{}, fmt.Errorf("this price is in %s and in %s: write one of them", currency, after)
	case after != "":
		currency = after
	case lower == "%" || lower == "percent":
		value.Quo(value, big.NewRat(100, 1))
		u.tag = Share
	case lower == "nines" || lower == "nine":
		if value, err = nines(value); err != nil {
			return Expr{}, err
		}
		u.tag = Share
	case slices.Contains(countedThings, lower):
	case size != nil:
		value.Mul(value, size)
		u = ofData
	case rateUnits[lower] != 0:
		value.Quo(value, inUnits(rateUnits[lower], s.timeUnit))
		u.power = -1
	case timeUnits[lower] != 0 || word == "m":
		return s.duration(value)
	case ambiguousUnit(word) != nil:
		return Expr{}, ambiguousUnit(word)
	case ambiguousData(word) != nil:
		return Expr{}, ambiguousData(word)
	case lower == "x":
		return Expr{}, errors.New(`"x" is not a unit: write a factor alone, as in 1.5, and * to multiply`)
	default:
		return Expr{}, fmt.Errorf("%q is not a unit: write ns, us, ms, s, min, h, d, y, %%, or one of data such as GB, or put * before a name", clip.Text(word))
	}
	s.pos = end
	if currency != "" && u.tag == Plain {
		u.tag = Money
	}
	return exactConst(value).withUnit(u).withNotes(notes{Notation: typed.Notation{Currency: currency}}), nil
}

// currency reads a currency sign, and returns "" if there is none.
func (s *scanner) currency() string {
	r, size := s.peek()
	if !unicode.Is(unicode.Sc, r) {
		return ""
	}
	s.pos += size
	return currencyOf(string(r))
}

// number reads digits with an optional fraction and exponent.
func (s *scanner) number() (*big.Rat, error) {
	start := s.pos
	s.digits()
	if s.accept(".") {
		s.digits()
	}
	mantissa := s.text[start:s.pos]
	if s.accept("e") || s.accept("E") {
		_ = s.accept("+") || s.accept("-")
		if !s.digits() {
			s.pos = start + len(mantissa)
		}
	}
	text := strings.ReplaceAll(s.text[start:s.pos], "_", "")
	if err := s.checkSeparator(start); err != nil {
		return nil, err
	}
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return nil, fmt.Errorf("a number is missing at %q", clip.Text(s.text[start:]))
	case len(text) > maxDigits:
		return nil, fmt.Errorf("the number %s has more than %d digits", clip.Text(text), maxDigits)
	case err != nil || v == 0 && strings.ContainsAny(mantissa, "123456789"):
		return nil, fmt.Errorf("the number %s is out of range: keep between 1e-308 and 1e308", clip.Text(text))
	case v == 0:
		return new(big.Rat), nil
	}
	r, _ := new(big.Rat).SetString(text)
	return r, nil
}

// checkSeparator refuses a number that goes on after a comma or another mark
// that some countries put between thousands and others before decimals.
func (s *scanner) checkSeparator(start int) error {
	r, size := s.peek()
	after := s.text[s.pos+size:]
	digits := after[:len(after)-len(strings.TrimLeft(after, "0123456789"))]
	partsArguments := s.calls > 0 && (len(digits) < 2 || digits[0] != '0')
	if digits != "" && (r == ',' && !partsArguments || r == '.' || r == '\'' || r == '’' || unicode.IsSpace(r)) {
		return errors.New(typed.Separators(s.text[start:]))
	}
	return nil
}

// multiplier applies what follows the number, if it is a word such as million, a
// k, or an M that cannot mean minutes because a price or another unit goes with it.
func (s *scanner) multiplier(value *big.Rat, price bool) {
	word, end := s.nextWord()
	if factor := largeNumbers[strings.ToLower(word)]; factor != 0 {
		value.Mul(value, big.NewRat(factor, 1))
		s.pos = end
		return
	}
	if word == "" {
		return
	}
	ahead := *s
	ahead.pos = end - len(word) + 1
	next, _ := ahead.nextWord()
	next = strings.ToLower(next)
	ahead.skipSpace()
	counts := rateUnits[next] != 0 || slices.Contains(countedThings, next) || next == "per" || ahead.accept("/")
	alone, hours := len(word) == 1, timeUnits[next] == time.Hour
	switch {
	case !alone && !counts && !hours:
		return
	case word[0] == 'k' || word[0] == 'K':
		value.Mul(value, big.NewRat(1e3, 1))
	case word[0] == 'M' && (hours || alone && (price || counts || timeUnits[next] != 0 || currencyOf(next) != "")):
		value.Mul(value, big.NewRat(1e6, 1))
	default:
		return
	}
	s.pos = end - len(word) + 1
}

// duration reads the unit after value, and any smaller parts, as in 1h30m.
// Beside hours or seconds, m can only mean minutes.
func (s *scanner) duration(value *big.Rat) (Expr, error) {
	var units []time.Duration
	total, sawM := new(big.Rat), false
	for {
		word, end := s.nextWord()
		d := timeUnits[strings.ToLower(word)]
		if strings.EqualFold(word, "m") {
			d, sawM = time.Minute, true
		}
		if d == 0 || len(units) > 0 && d >= units[len(units)-1] {
			return Expr{}, errors.New(`each part of a time needs its unit, largest first, as in "1h30min"`)
		}
		s.pos, units = end, append(units, d)
		total.Add(total, value.Mul(value, inUnits(d, s.timeUnit)))
		s.skipSpace()
		if r, _ := s.peek(); !isDigit(r) {
			break
		}
		var err error
		if value, err = s.number(); err != nil {
			return Expr{}, err
		}
	}
	if sawM && !slices.Contains(units, time.Hour) && !slices.Contains(units, time.Second) {
		return Expr{}, ambiguousUnit("m")
	}
	return exactConst(total).withUnit(unit{power: 1}), nil
}
