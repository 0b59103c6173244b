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
		// Markdown's italics and a dash stand against a word, and both are signs that a secret may end in.
		for _, reading := range []string{value, strings.TrimRight(value, "_-"), strings.TrimSuffix(value, "_"), value[:min(len(value), secretLength)]} {
			wrapped := i > 0
			switch {
			case len(reading) < minSecret, slices.Contains(values, SecretPrefix+reading), wrapped && len(value) > secretLength+2:
			case len(reading) == secretLength:
				values = slices.Insert(values, 0, SecretPrefix+reading)
			default:
				values = append(values, SecretPrefix+reading)
			}
		}
	}
	return values
}
