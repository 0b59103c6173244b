// Package textfile reads text as editors, shells and spreadsheets save it. Every file that
// a user hands to the product comes through here, and so does every file written for one.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/atlas-access/atlas-access/internal/limits"
)

// MB is the unit of size limits.
const MB = limits.MB

// ReadRaw returns a file's bytes, and refuses more than limit of them.
func ReadRaw(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotRead(path, err)
	}
	defer file.Close()
	if size, _ := sizeOf(file); size > limit {
		return nil, fmt.Errorf("%s %w", path, limits.TooLarge(limit))
	}
	return ReadAll(file, path, limit)
}

// cannotRead words an error of the os package about path, without the name of the system call.
func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// sizeOf gives 0 for what is no regular file, such as a pipe.
func sizeOf(file *os.File) (size int64, regular bool) {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0, false
	}
	return info.Size(), true
}

// TypedPath does for a path in a form what a shell would: it takes off the quotes or backslashes
// that a terminal puts on a dropped file, and expands ~.
func TypedPath(typed string) string {
	if _, err := os.Stat(typed); err == nil {
		return typed
	}
	path := strings.Trim(typed, `"'`)
	if filepath.Separator == '/' {
		path = strings.NewReplacer(`\ `, " ", `\(`, "(", `\)`, ")").Replace(path)
	}
	home, err := os.UserHomeDir()
	if rest, inHome := strings.CutPrefix(path, "~/"); inHome && err == nil {
		return filepath.Join(home, rest)
	}
	return path
}

// ReadAll returns what r holds, and refuses more than limit bytes.
func ReadAll(r io.Reader, name string, limit int64) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, cannotRead(name, err)
	}
	if int64(len(raw)) > limit {
		return nil, fmt.Errorf("%s %w", name, limits.TooLarge(limit))
	}
	return raw, nil
}

// ErrEncoding means that the bytes are not Unicode text, so reading them would be a guess.
var ErrEncoding = errors.New("is not UTF-8 or UTF-16 text; save the file as UTF-8")

// Decode turns UTF-8, UTF-16 or UTF-32 into UTF-8 with no byte-order mark and "\n" line ends.
func Decode(raw []byte) (string, error) {
	wide := wideEncoding(raw)
	if wide != nil {
		decoded, err := wide.NewDecoder().Bytes(raw)
		if err != nil {
			return "", fmt.Errorf("it %w", ErrEncoding)
		}
		raw = decoded
	}
	return Tidy(string(raw))
}

// Tidy is Decode for what should be UTF-8 already.
func Tidy(text string) (string, error) {
	// Old Windows tools end a file with Ctrl+Z.
	text = strings.TrimRight(text, "\x1a")
	text = strings.TrimLeft(text, "\ufeff")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if utf8.ValidString(text) {
		return text, nil
	}

	number := 0
	for line := range strings.Lines(text) {
		number++
		if !utf8.ValidString(line) {
			break
		}
	}
	return "", fmt.Errorf("line %d %w", number, ErrEncoding)
}

// DecodeWestern is Decode that also takes lines in Windows-1252. It still fails for a line that is unlikely
// to be Windows-1252, such as Cyrillic or Japanese in their own code pages.
func DecodeWestern(raw []byte) (string, error) {
	text, err := Decode(raw)
	if err == nil || wideEncoding(raw) != nil {
		return text, err
	}

	var converted strings.Builder
	for line := range bytes.Lines(bytes.TrimPrefix(raw, []byte("\ufeff"))) {
		if utf8.Valid(line) {
			converted.Write(line)
			continue
		}
		western, _ := charmap.Windows1252.NewDecoder().Bytes(line) // It has a character for every byte.
		if notWestern.Match(western) {
			return "", err
		}
		converted.Write(western)
	}
	return Tidy(converted.String())
}

// notWestern finds a byte that Windows-1252 leaves undefined, or more letters outside ASCII in a row than its languages have.
var notWestern = regexp.MustCompile(`[\x{80}-\x{9f}\x{fffd}]|[\x{c0}-\x{ff}]{4}`)

// wideEncoding tells UTF-16 and UTF-32 by their mark, or UTF-16 by the zeros beside ASCII.
func wideEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	default:
		return nil
	}
}

// WritePrivate replaces the file at path, whole or not at all, with one only the user can read.
func WritePrivate(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("writing %s: it is not a regular file", path)
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".atlas-access-*")
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, errors.Unwrap(err))
	}
	err = errors.Join(write(temp), temp.Sync(), temp.Close())
	if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
