package textnorm_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/internal/textnorm"
)

func TestTidyUndoesWhatEditorsDo(t *testing.T) {
	assert.Equal(t, "plain", textnorm.Tidy(" plain\t"))
	for typed, want := range map[string]string{
		"ｂｏ＠ｅｘａｍｐｌｅ．ｃｏｍ":        "bo@example.com",
		"\u00a0a\u200bb\u3000c": "ab c",
		"„o’neil“":              `"o'neil"`,
	} {
		assert.Equal(t, want, textnorm.Tidy(typed))
	}
}

func TestEqualIgnoresCaseButNotAccents(t *testing.T) {
	assert.True(t, textnorm.Equal("ÉTAT\u00a0", "état"))
	assert.True(t, textnorm.Equal("E\u0301tat", "État"))
	assert.False(t, textnorm.Equal("Etat", "État"))
}

func TestWordsAreFoldedRunsOfLetters(t *testing.T) {
	assert.Equal(t, []string{"e", "mail", "sluzbowy", "이메일"}, textnorm.Words("E-Mail2 służbowy (이메일)"))
	assert.Equal(t, "prenomnom", textnorm.Letters("Prénom / Nom"))
}
