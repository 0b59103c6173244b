package textfile

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/limits"
)

// Document describes a JSON object of the type T that is mostly one long list of R.
type Document[T, R any] struct {
	Format Format
	Limit  limits.Limit
	// List is the key of the list, and Records returns its field.
	List    string
	Records func(*T) *[]R
	// Check refuses a record, which has its number from 1, before the next is decoded.
	Check func(number int, record R) error
	// Lenient passes over unknown fields. Otherwise one is an error, since it may be a
	// misspelling of one that limits what the file does.
	Lenient bool
}

// Read reads a saved file.
func (d Document[T, R]) Read(path string) (*T, error) {
	text, err := ReadLimited(path, d.Limit)
	if err != nil {
		return nil, err
	}
	text, err = Tidy(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	value, offset, err := d.Decode(text)
	switch {
	case err == nil:
		return value, nil
	case offset > 0:
		return nil, fmt.Errorf("%s:%d: %w", path, 1+strings.Count(text[:min(offset, len(text))], "\n"), err)
	default:
		return nil, fmt.Errorf("%s: %w", path, err)
	}
}

// Decode decodes a document's text. offset is where an error is, and 0 if that is not known.
func (d Document[T, R]) Decode(text string) (value *T, offset int, err error) {
	list := d.decodeList(text)
	// rest is the document with an empty list.
	rest := text[:list.start] + text[list.end:]
	failInRest := func(err error) (*T, int, error) {
		offset, err := Malformed(rest, err)
		if offset > list.start {
			offset += list.end - list.start
		}
		return nil, offset, err
	}

	var found Format
	if err := json.Unmarshal([]byte(rest), &found); err != nil {
		return failInRest(err)
	}
	// The version comes first, since a newer one explains every other fault.
	if err := d.Format.Accepts(found); err != nil {
		return nil, 0, err
	}
	if list.err != nil {
		return nil, list.errOffset, list.err
	}
	if err := limits.Rest.Check(strings.NewReader(rest)); err != nil {
		return nil, 0, fmt.Errorf("apart from its %s, the file %w", d.List, err)
	}

	value = new(T)
	if err := d.decoder(rest).Decode(value); err != nil {
		return failInRest(err)
	}
	if len(list.records) > 0 {
		*d.Records(value) = list.records
	}
	return value, 0, nil
}

func (d Document[T, R]) decoder(text string) *json.Decoder {
	decoder := json.NewDecoder(strings.NewReader(text))
	if !d.Lenient {
		decoder.DisallowUnknownFields()
	}
	return decoder
}

// longList is a document's list, which lies between start and end without its brackets.
type longList[R any] struct {
	start, end int
	records    []R
	// err is the first fault in it.
	err       error
	errOffset int
}

// decodeList finds the list and decodes it. In text that is not well formed it finds none.
func (d Document[T, R]) decodeList(text string) longList[R] {
	var list longList[R]
	decoder := d.decoder(text)
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return list
	}

	for seen := false; decoder.More(); {
		token, err := decoder.Token()
		if err != nil {
			return longList[R]{}
		}
		key, _ := token.(string)
		isList := strings.EqualFold(key, d.List)
		if isList && seen {
			list.err = fmt.Errorf("malformed: %q is given twice", d.List)
		}

		afterKey := strings.TrimLeft(text[decoder.InputOffset():], ": \t\n")
		if isList && !seen && strings.HasPrefix(afterKey, "[") {
			err = d.decodeRecords(decoder, text, &list)
		} else {
			err = decoder.Decode(&skipped{})
		}
		if err != nil {
			return longList[R]{}
		}
		seen = seen || isList
	}
	return list
}

// decodeRecords keeps no record after the first that is at fault. It fails only for text that is not well formed.
func (d Document[T, R]) decodeRecords(decoder *json.Decoder, text string, list *longList[R]) error {
	if _, err := decoder.Token(); err != nil {
		return err
	}
	list.start = int(decoder.InputOffset())

	// Batches are joined once. One growing slice would be copied five times over.
	const batchSize = 1000
	var batches [][]R
	for decoder.More() {
		if list.err != nil {
			if err := decoder.Decode(&skipped{}); err != nil {
				return err
			}
			continue
		}
		var record R
		from := int(decoder.InputOffset())
		if err := decoder.Decode(&record); err != nil {
			list.errOffset, list.err = Malformed(text[from:], err)
			list.errOffset += from + 1
		} else {
			number := len(batches)*batchSize + len(list.records) + 1
			list.err = d.Check(number, record)
			list.records = append(list.records, record)
		}
		if len(list.records) == batchSize {
			batches = append(batches, list.records)
			list.records = make([]R, 0, batchSize)
		}
	}

	if len(batches) > 0 {
		list.records = slices.Concat(append(batches, list.records)...)
	}
	list.end = int(decoder.InputOffset())
	_, err := decoder.Token()
	return err
}

// skipped takes any JSON value, and keeps nothing.
type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }
