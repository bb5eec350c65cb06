const GOOD = 0.8;
const USABLE = 0.7;
/** One flash in six holds the target. */
const TARGET_SHARE = 1 / 6;

/** What an AUC means for the operator. A few trials can reach a high one by luck. */
export function verdictOn(auc: number, trials: number, isOddball: boolean): { tone: string; text: string } {
  const share = isOddball ? TARGET_SHARE : 1 / 2;
  // Two standard deviations of the AUC of random scores, which is Mann and Whitney's U.
  const luck = 0.5 + 2 * Math.sqrt((trials + 1) / (12 * share * (1 - share) * trials ** 2));
  if (auc < luck) {
    return {
      tone: "bad",
      text: `On ${trials} trials, this could be chance. Check the electrodes, and calibrate for longer.`,
    };
  }
  if (auc >= GOOD) return { tone: "good", text: "Good enough to play." };
  if (auc >= USABLE) return { tone: "warn", text: "Usable, with mistakes. A longer calibration may help." };
  return { tone: "bad", text: "Weak. Check the electrodes, remind the subject of the task, and calibrate again." };
}
