export interface State {
  /** Bottom line first; 1 is yang. */
  binary: string;
  /** Its place in the King Wen sequence. */
  number: number;
  name: string;
  meaning: string;
}

// Each trigram, bottom line first.
const [HEAVEN, LAKE, FIRE, THUNDER, WIND, WATER, MOUNTAIN, EARTH] = [
  "111",
  "110",
  "101",
  "100",
  "011",
  "010",
  "001",
  "000",
] as const;

const KING_WEN: [lower: string, upper: string, name: string, meaning: string][] = [
  [HEAVEN, HEAVEN, "Qian", "Creative force"],
  [EARTH, EARTH, "Kun", "Receptive ground"],
  [THUNDER, WATER, "Zhun", "Hard beginning"],
  [WATER, MOUNTAIN, "Meng", "Inexperience"],
  [HEAVEN, WATER, "Xu", "Waiting"],
  [WATER, HEAVEN, "Song", "Dispute"],
  [WATER, EARTH, "Shi", "Army"],
  [EARTH, WATER, "Bi", "Alliance"],
  [HEAVEN, WIND, "Xiao Xu", "Small restraint"],
  [LAKE, HEAVEN, "Lü", "Treading"],
  [HEAVEN, EARTH, "Tai", "Peace"],
  [EARTH, HEAVEN, "Pi", "Standstill"],
  [FIRE, HEAVEN, "Tong Ren", "Fellowship"],
  [HEAVEN, FIRE, "Da You", "Great possession"],
  [MOUNTAIN, EARTH, "Qian", "Modesty"],
  [EARTH, THUNDER, "Yu", "Enthusiasm"],
  [THUNDER, LAKE, "Sui", "Following"],
  [WIND, MOUNTAIN, "Gu", "Repairing decay"],
  [LAKE, EARTH, "Lin", "Approach"],
  [EARTH, WIND, "Guan", "Observing"],
  [THUNDER, FIRE, "Shi He", "Biting through"],
  [FIRE, MOUNTAIN, "Bi", "Adornment"],
  [EARTH, MOUNTAIN, "Bo", "Splitting apart"],
  [THUNDER, EARTH, "Fu", "Return"],
  [THUNDER, HEAVEN, "Wu Wang", "Innocence"],
  [HEAVEN, MOUNTAIN, "Da Xu", "Great restraint"],
  [THUNDER, MOUNTAIN, "Yi", "Nourishment"],
  [WIND, LAKE, "Da Guo", "Great excess"],
  [WATER, WATER, "Kan", "The abyss"],
  [FIRE, FIRE, "Li", "Radiance"],
  [MOUNTAIN, LAKE, "Xian", "Influence"],
  [WIND, THUNDER, "Heng", "Endurance"],
  [MOUNTAIN, HEAVEN, "Dun", "Retreat"],
  [HEAVEN, THUNDER, "Da Zhuang", "Great strength"],
  [EARTH, FIRE, "Jin", "Advance"],
  [FIRE, EARTH, "Ming Yi", "Darkened light"],
  [FIRE, WIND, "Jia Ren", "Family"],
  [LAKE, FIRE, "Kui", "Opposition"],
  [MOUNTAIN, WATER, "Jian", "Obstruction"],
  [WATER, THUNDER, "Xie", "Release"],
  [LAKE, MOUNTAIN, "Sun", "Decrease"],
  [THUNDER, WIND, "Yi", "Increase"],
  [HEAVEN, LAKE, "Guai", "Breakthrough"],
  [WIND, HEAVEN, "Gou", "Encounter"],
  [EARTH, LAKE, "Cui", "Gathering"],
  [WIND, EARTH, "Sheng", "Ascent"],
  [WATER, LAKE, "Kun", "Exhaustion"],
  [WIND, WATER, "Jing", "The well"],
  [FIRE, LAKE, "Ge", "Revolution"],
  [WIND, FIRE, "Ding", "The cauldron"],
  [THUNDER, THUNDER, "Zhen", "Shock"],
  [MOUNTAIN, MOUNTAIN, "Gen", "Keeping still"],
  [MOUNTAIN, WIND, "Jian", "Gradual progress"],
  [LAKE, THUNDER, "Gui Mei", "The marrying maiden"],
  [FIRE, THUNDER, "Feng", "Abundance"],
  [MOUNTAIN, FIRE, "Lü", "The wanderer"],
  [WIND, WIND, "Xun", "Gentle wind"],
  [LAKE, LAKE, "Dui", "Joy"],
  [WATER, WIND, "Huan", "Dispersion"],
  [LAKE, WATER, "Jie", "Limitation"],
  [LAKE, WIND, "Zhong Fu", "Inner truth"],
  [MOUNTAIN, THUNDER, "Xiao Guo", "Small excess"],
  [FIRE, WATER, "Ji Ji", "After completion"],
  [WATER, FIRE, "Wei Ji", "Before completion"],
];

const STATES = new Map(
  KING_WEN.map(([lower, upper, name, meaning], index) => [
    lower + upper,
    { binary: lower + upper, number: index + 1, name, meaning },
  ]),
);

export function stateOf(binary: string): State {
  const state = STATES.get(binary);
  if (!state) throw new Error(`"${binary}" is not six lines.`);
  return state;
}
