package leaks

import (
	"regexp"
	"slices"
	"strings"
)

// A private key is a UUID. Atlas shows its last group, by which it is matched.
var keyShape = regexp.MustCompile(`(?i)^[0-9a-z]{8}(?:-[0-9a-z]{4}){3}-[0-9a-f]{12}$`)

// findKeys asks for no boundary around a key, since an escape such as %22 can stand against it.
func findKeys(j joined) []Candidate {
	const length, firstHyphen, lastHyphen = 36, 8, 23
	var found []Candidate
	for i := 0; i+length <= len(j.text); i++ {
		key := j.text[i : i+length]
		if key[firstHyphen] == '-' && key[lastHyphen] == '-' && keyShape.MatchString(key) {
			found = append(found, Candidate{Kind: PrivateKey, Places: j.place(i), Values: []string{strings.ToLower(key)}})
		}
	}
	return found
}

const (
	accountPrefix = "mdb_sa_"
	// SecretPrefix is how every client secret begins.
	SecretPrefix = accountPrefix + "sk_"
	// After the prefix a secret has secretLength characters. With fewer than minSecret, it is a mask or an example.
	secretLength, minSecret, maxSecret = 40, 8, 200
)

func findSecrets(j joined) []Candidate {
	var found []Candidate
	for start := 0; ; {
		i := strings.Index(j.text[start:], SecretPrefix)
		if i < 0 {
			return found
		}
		start += i + len(SecretPrefix)
		values := secretReadings(j, start)
		if len(values) > 0 {
			found = append(found, Candidate{Kind: ClientSecret, Places: j.place(start - len(SecretPrefix)), Values: values})
		}
	}
}

// secretReadings returns the secret up to the end of its word and, while it is short, with the lines that follow.
func secretReadings(j joined, start int) []string {
	last := j.runEnd(start, maxSecret)
	var ends []int
	for _, word := range j.wordsAfter(start - 1) {
		if word.offset >= last {
			break
		}
		ends = append(ends, word.offset)
		if !word.opensLine {
			last = word.offset
		}
	}
	ends = append(ends, last)

	var values []string
	for i, end := range ends {
		value := j.text[start:end]
		// A following line that makes the secret too long is not part of it. Two signs of Markdown may follow it.
		if i > 0 && len(value) > secretLength+2 {
			break
		}
		values = addSecretReadings(values, value)
	}
	return values
}

// addSecretReadings adds the ways to read a value that are new. A reading of the usual length goes first.
func addSecretReadings(values []string, value string) []string {
	// A secret may end in _ or -, but those may also be Markdown's italics or a dash after it.
	readings := []string{value, strings.TrimRight(value, "_-"), strings.TrimSuffix(value, "_"), head(value, secretLength)}
	for _, reading := range readings {
		secret := SecretPrefix + reading
		if len(reading) < minSecret || slices.Contains(values, secret) {
			continue
		}
		if len(reading) == secretLength {
			values = slices.Insert(values, 0, secret)
		} else {
			values = append(values, secret)
		}
	}
	return values
}
