package config

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/zalando/go-keyring"
)

// Keyring reads a secret, and gives an empty one where there is none.
type Keyring func(service, user string) (string, error)

// SystemKeyring reads the operating system's keyring.
func SystemKeyring(service, user string) (string, error) {
	secret, err := keyring.Get(service, user)
	if errors.Is(err, keyring.ErrNotFound) {
		return "", nil
	}
	return secret, err
}

// keyringTimeout bounds one read. A locked keyring waits for a prompt that nobody may see.
const keyringTimeout = 5 * time.Second

func (k Keyring) ask(ctx context.Context, service, user string) (string, error) {
	type answer struct {
		secret string
		err    error
	}
	ctx, cancel := context.WithTimeout(ctx, keyringTimeout)
	defer cancel()

	answers := make(chan answer, 1)
	go func() {
		secret, err := k(service, user)
		answers <- answer{secret: secret, err: err}
	}()

	select {
	case a := <-answers:
		if a.err != nil {
			return "", fmt.Errorf("cannot be read: %w", a.err)
		}
		return a.secret, nil
	case <-ctx.Done():
		return "", errors.New("did not answer; unlock it, or set the credentials in the environment")
	}
}
