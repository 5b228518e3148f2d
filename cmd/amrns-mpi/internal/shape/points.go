package shape

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/spatial/r3"
)

const pointFormat = "each line needs x and y, with spaces or a comma between them"

// spreadsheetError matches a cell such as #N/A or #DIV/0!, which is no comment.
var spreadsheetError = regexp.MustCompile(`^(N/A|[A-Z]+(/0)?[!?])([,;\t\r\n]|$)`)

func readPoints(text string) (points []r3.Vec, err error) {
	var header []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		if content, comment, _ := strings.Cut(line, "#"); !spreadsheetError.MatchString(comment) {
			line = content
		}
		words := wordsOf(line)
		switch p, ok := pointOf(words, header); {
		case len(words) == 0:
		case ok && len(points) == maxFacets:
			return nil, fmt.Errorf("it has more than %d points, which is the limit; thin them out", maxFacets)
		case ok:
			points = append(points, p)
		case points == nil && isTitle(words):
			if slices.Contains(words, "x") {
				header = words
			}
		default:
			return nil, fmt.Errorf("line %d, %.40q, is not a point; %s, and a title may start with #", number, strings.TrimSpace(line), pointFormat)
		}
	}
	if len(points) < 2 {
		return nil, errors.New("it needs two points or more; " + pointFormat)
	}
	return points, nil
}

// wordsOf returns the first words of a line, in lower case. Between semicolons or tabs, commas may be decimal ones.
func wordsOf(line string) (words []string) {
	const most = 64
	if line = strings.TrimSpace(line); strings.ContainsAny(line, ";\t") && !strings.Contains(line, ".") {
		line = strings.ReplaceAll(line, ",", ".")
	}
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"()`, r) }) {
		if words = append(words, strings.ToLower(word)); len(words) == most {
			break
		}
	}
	return words
}

// pointOf takes the columns that a header calls x and y, or else the first two. A z must be 0.
func pointOf(words, header []string) (p r3.Vec, ok bool) {
	columns := [3]int{slices.Index(header, "x"), slices.Index(header, "y"), slices.Index(header, "z")}
	if len(header) != len(words) || min(columns[0], columns[1]) < 0 {
		if columns = [3]int{0, 1, 2}; len(words) != 2 && len(words) != 3 {
			return p, false
		}
	}
	var values [3]float64
	for a, column := range columns {
		if 0 <= column && column < len(words) {
			if values[a], ok = parseCoordinate(words[column]); !ok {
				return p, false
			}
		}
	}
	return vector(values), values[2] == 0
}

// isTitle holds for "NACA 0012" and "2412 modified", but not for a damaged point such as "n/a, 0.5".
func isTitle(words []string) bool {
	const mostOfAPoint = 3
	numbers, lettered := 0, false
	for i, word := range words {
		value, isNumber := parseCoordinate(word)
		atAnEnd := i == 0 || i == len(words)-1 && len(words) <= mostOfAPoint
		if isNumber && atAnEnd && (!isWhole(value) || value == 0) {
			return false
		}
		if isNumber && i == numbers {
			numbers++
		}
		lettered = lettered || strings.ContainsFunc(word, unicode.IsLetter)
	}
	return numbers <= 1 && (lettered || len(words) == 1 || !strings.ContainsFunc(strings.Join(words, ""), unicode.IsDigit))
}

var goSpelling = strings.NewReplacer("d", "e", "D", "e", "\u2212", "-")

func parseCoordinate(word string) (value float64, ok bool) {
	value, err := strconv.ParseFloat(word, 64)
	if err != nil {
		value, err = strconv.ParseFloat(goSpelling.Replace(word), 64)
	}
	return value, err == nil && math.Abs(value) <= maxCoordinate
}
