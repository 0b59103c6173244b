package textfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// SecretFile is a new private file for one password or secret.
type SecretFile struct {
	file *os.File
	// Value is what it holds.
	Value string
}

// CheckSecretFile fails if a new file cannot be created at path, as far as that can be told without creating it.
func CheckSecretFile(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists, and a secret is only written to a new file", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("%s cannot be created: there is no folder %s", path, filepath.Dir(path))
	}
	return nil
}

// CreateSecretFile makes the file, and syncs a block of it, so that a full disk shows before there is a secret to lose.
func CreateSecretFile(path string) (*SecretFile, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil, CheckSecretFile(path)
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot be created: %w", path, errors.Unwrap(err))
	}
	s := &SecretFile{file: file}
	if err := errors.Join(s.Keep(""), SyncDir(filepath.Dir(path))); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Keep returns once the value is on disk, as the file's one line.
func (s *SecretFile) Keep(value string) error {
	_, err := s.file.WriteAt([]byte(value+"\n"), 0)
	if err = errors.Join(err, s.file.Sync()); err != nil {
		return fmt.Errorf("writing %s: %w", s.file.Name(), err)
	}
	s.Value = value
	return nil
}

// Forget marks the value as one that never came into use.
func (s *SecretFile) Forget() { s.Value = "" }

// Close removes the file unless it holds a value.
func (s *SecretFile) Close() {
	_ = s.file.Close() // What matters has been synced.
	if s.Value == "" {
		_ = os.Remove(s.file.Name())
	}
}

// SyncDir makes a new file's name as durable as its contents. Windows has no such call.
func SyncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
