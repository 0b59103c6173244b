// Package limits bounds the JSON that the product reads, in size and in number of items. A few
// bytes of JSON can become a large value, so the items are counted before any is decoded.
package limits

import (
	"errors"
	"fmt"
	"io"
	"strconv"
)

// MB is the unit of size limits.
const MB = 1 << 20

// Limit is how much of one input is read.
type Limit struct {
	Bytes int64
	// Records counts the elements of the outermost lists, and Items those of all lists.
	Records, Items int
}

// The limits. docs/limits.md gives their reasons.
var (
	Reply    = Limit{Bytes: 16 * MB, Records: 10_000, Items: 1_000_000}
	Plan     = Limit{Bytes: 512 * MB, Records: 1_000_000, Items: 2_000_000}
	Snapshot = Limit{Bytes: 512 * MB, Records: 5_000_000, Items: 5_000_000}
	Run      = Limit{Bytes: 512 * MB, Records: 2_000_000, Items: 2_000_000}
	// Rest is for what a saved file holds beside its steps or grants.
	Rest = Limit{Bytes: 512 * MB, Records: 1_000_000, Items: 1_000_000}
)

// maxRecord bounds one record, so that what is no JSON at all is refused early.
const maxRecord = 16 * MB

// ErrExceeded is wrapped by the error for an input that is past a limit.
var ErrExceeded = errors.New("the limit")

// TooLarge is the error for an input of more than a number of bytes.
func TooLarge(limit int64) error {
	return fmt.Errorf("is larger than %w of %d MB", ErrExceeded, limit/MB)
}

// TooMany is the error for an input with more than a number of things.
func TooMany(limit int, things string) error {
	digits := strconv.Itoa(limit)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return fmt.Errorf("has more than %w of %s %s", ErrExceeded, digits, things)
}

// Reader passes JSON, or lines of JSON, through, and fails as soon as it is past the limit.
// The error follows the name of the input: "has more than the limit of 10,000 items".
func (l Limit) Reader(r io.Reader) io.Reader { return &counter{next: r, limit: l} }

// Check reads r to its end, and keeps nothing.
func (l Limit) Check(r io.Reader) error {
	_, err := io.Copy(io.Discard, l.Reader(r))
	return err
}

type counter struct {
	next  io.Reader
	limit Limit

	// recordStart is the value of bytes where the last record or line ended.
	bytes, recordStart int64
	records, items     int
	// open has the brackets and braces that are not closed yet, and lists counts the brackets among them.
	open              []byte
	lists             int
	inString, escaped bool
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.next.Read(p)
	for _, b := range p[:n] {
		c.bytes++
		switch {
		case c.escaped:
			c.escaped = false
		case c.inString:
			c.escaped = b == '\\'
			c.inString = b != '"'
		case b != ' ':
			c.structure(b)
		}
	}

	switch {
	case c.bytes > c.limit.Bytes:
		return 0, TooLarge(c.limit.Bytes)
	case c.records > c.limit.Records:
		return 0, TooMany(c.limit.Records, "items")
	case c.items > c.limit.Items:
		return 0, TooMany(c.limit.Items, "items, including nested items")
	case c.bytes-c.recordStart > maxRecord:
		return 0, fmt.Errorf("has an item that %w", TooLarge(maxRecord))
	default:
		return n, err
	}
}

// structure takes a byte outside a string. Whether the JSON is well formed is for its decoder to say.
func (c *counter) structure(b byte) {
	last := len(c.open) - 1
	inList := last >= 0 && c.open[last] == '['
	switch b {
	case '"':
		c.inString = true
	case '{':
		c.open = append(c.open, b)
	case '[':
		c.open = append(c.open, b)
		c.lists++
		c.countItem()
	case ',':
		if inList {
			c.countItem()
		}
	case ']', '}':
		c.open = c.open[:max(last, 0)]
		if inList {
			c.lists--
		}
	case '\n':
		if last < 0 {
			c.recordStart = c.bytes
		}
	}
}

func (c *counter) countItem() {
	c.items++
	if c.lists == 1 {
		c.records++
		c.recordStart = c.bytes
	}
}
