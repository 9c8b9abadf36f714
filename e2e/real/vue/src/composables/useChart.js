import * as echarts from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { onUnmounted, watchPostEffect } from 'vue';

echarts.use(SVGRenderer);

export function useChart(element, options) {
  let chart;
  watchPostEffect(
    () =>
      element.value &&
      (chart ??= echarts.init(element.value, null, { renderer: 'svg' })).setOption({ animation: false, ...options() }),
  );
  onUnmounted(() => chart?.dispose());
}
