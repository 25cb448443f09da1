// Textbook immunophenotypes of human white cells. A marker that a type has dimly, or only in part, is left open.
import type { CellTypes, Sign } from '../../formats/tables/cell-types.ts';

function tableOf(phenotypes: Record<string, string>): CellTypes {
  const rows = Object.entries(phenotypes).map(([name, words]) => ({
    name,
    signs: new Map(words.split(' ').map((word) => [word.slice(0, -1), word.at(-1) as Sign])),
  }));
  const markers = [...new Set(rows.flatMap(({ signs }) => [...signs.keys()]))];
  return {
    markers,
    types: rows.map(({ name, signs }) => ({ name, signs: markers.map((marker) => signs.get(marker) ?? '') })),
  };
}

const LYMPHOID = 'SSC- CD45+ CD13- CD14- CD15- CD33- CD64- CD34- CD117-';
const T = 'CD3+ CD2+ CD5+ CD7+';
const NOT_T = 'CD3- CD2- CD5- CD7- CD8- CD8b-';
const NOT_B = 'CD19- CD20-';

export const BUILT_IN_TYPES: Record<string, CellTypes> = {
  'White cells': tableOf({
    'Helper T cells': `${LYMPHOID} ${T} CD4+ CD8- CD8b- ${NOT_B} CD16- CD56- CD10-`,
    'Cytotoxic T cells': `${LYMPHOID} ${T} CD4- CD8+ CD8b+ ${NOT_B} CD16- CD10-`,
    'B cells': `${LYMPHOID} ${NOT_T} CD4- CD19+ CD20+ CD16- CD56- HLA-DR+`,
    'NK cells': `${LYMPHOID} CD3- CD5- CD7+ CD4- CD8b- ${NOT_B} CD16+ CD56+ CD10-`,
    Monocytes: `CD45+ CD13+ CD14+ CD33+ CD64+ CD11c+ HLA-DR+ CD34- CD117- ${NOT_T} ${NOT_B} CD10-`,
    Granulocytes: `SSC+ CD15+ CD14- HLA-DR- CD34- CD117- ${NOT_T} CD4- ${NOT_B}`,
    Progenitors: `SSC- CD34+ CD14- CD15- CD16- CD3- CD8- CD8b- CD20-`,
    'Red cells and debris': `CD45- CD13- CD14- CD15- CD33- CD64- CD34- ${NOT_T} CD4- ${NOT_B} CD16- CD56- HLA-DR-`,
  }),
  'T-cell subsets': tableOf({
    ...Object.fromEntries(
      Object.entries({ CD4: 'CD4+ CD8-', CD8: 'CD4- CD8+' }).flatMap(([lineage, signs]) => [
        [`${lineage} naive`, `CD3+ ${signs} CCR7+ CD45RA+ CD45RO- CD62L+ CD27+`],
        [`${lineage} central memory`, `CD3+ ${signs} CCR7+ CD45RA- CD45RO+ CD62L+ CD27+`],
        [`${lineage} effector memory`, `CD3+ ${signs} CCR7- CD45RA- CD45RO+ CD62L-`],
        [`${lineage} effector`, `CD3+ ${signs} CCR7- CD45RA+ CD45RO- CD62L- CD27-`],
      ]),
    ),
    'Other cells': 'CD3- CD4- CD8-',
  }),
  'B-cell subsets': tableOf({
    Naive: 'CD19+ CD20+ CD3- IgD+ CD27- CD10-',
    Transitional: 'CD19+ CD20+ CD3- IgD+ CD27- CD10+ CD24+ CD38+',
    'Unswitched memory': 'CD19+ CD20+ CD3- IgD+ CD27+ CD10-',
    'Switched memory': 'CD19+ CD20+ CD3- IgD- CD27+ CD10-',
    Plasmablasts: 'CD19+ CD20- CD3- IgD- CD27+ CD24- CD38+',
    'Other cells': 'CD19- CD20- IgD-',
  }),
};
